import type { Session } from "../../client/index.ts";
import { Select } from "../parts/controls.tsx";
import { LabelFilter, labelsOf } from "../parts/labels.tsx";
import {
  type FilterProps,
  ParamToggle,
  Suggestions,
  UserSuggestions,
} from "../parts/param-filters.tsx";
import { SearchField } from "../parts/text-field.tsx";
import { TimeFilter } from "../parts/time-filter.tsx";
import { isOn } from "../router.tsx";
import { TRANSPORT_NAMES } from "./session-name.tsx";
import { useHasWebhook } from "./use-has-webhook.ts";

/** A pasted link to watch must not put its token in the address. */
const withoutToken = (text: string) => text.replace(/(\/watch\/\w+)#.*/, "$1");

/** `sessions` are those on the page, whose names and labels the fields suggest. */
export function ListFilters({ sessions, ...props }: FilterProps & { sessions: Session[] }) {
  const { params, onChange } = props;
  const { name, name_prefix, user = "", transport = "" } = Object.fromEntries(params);
  const hasWebhook = useHasWebhook(sessions) || isOn(params, "undelivered");
  return (
    <div class="toolbar">
      <SearchField
        label="Session name, id or link"
        list="names"
        value={name_prefix ?? name ?? ""}
        onSearch={(text) => onChange({ name_prefix: withoutToken(text), name: "" })}
      />
      <SearchField
        label="User (exact)"
        icon="user"
        list="users"
        value={user}
        onSearch={(text) => onChange({ user: text })}
      />
      <LabelFilter {...props} />
      <Select
        name="Transport"
        options={[["", "Any transport"], ...Object.entries(TRANSPORT_NAMES)]}
        value={transport}
        onChange={(transport) => onChange({ transport })}
      />
      <TimeFilter {...props} />
      <ParamToggle name="refused" label="With refusals" {...props} />
      {hasWebhook && <ParamToggle name="undelivered" label="Undelivered" {...props} />}
      <Suggestions id="names" values={sessions.map((session) => session.name)} />
      <UserSuggestions />
      <Suggestions id="labels" values={sessions.flatMap(labelsOf)} />
    </div>
  );
}
