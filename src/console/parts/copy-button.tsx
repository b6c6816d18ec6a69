import { useEffect, useState } from "preact/hooks";
import { Icon, type IconName } from "../../ui/icon.tsx";

interface Props {
  label: string;
  text: string;
  icon?: IconName;
  /** Words beside the icon. */
  children?: string;
}

export function CopyButton({ label, text, icon = "copy", children }: Props) {
  const [outcome, setOutcome] = useState<"Copied" | "The browser refused to copy">();

  useEffect(() => {
    const timer = outcome && setTimeout(() => setOutcome(undefined), 2000);
    return () => clearTimeout(timer);
  }, [outcome]);

  async function copy() {
    try {
      await navigator.clipboard.writeText(text);
      setOutcome("Copied");
    } catch {
      setOutcome("The browser refused to copy");
    }
  }

  return (
    <>
      <button type="button" class="quiet" aria-label={label} title={label} onClick={copy}>
        <Icon name={outcome === "Copied" ? "check" : icon} />
        {children}
      </button>
      <span class={outcome ? "toast" : "unseen"} role="status">
        {outcome}
      </span>
    </>
  );
}
