import { seesAllLogs } from "../auth/principal.ts";
import { callDirectory } from "../directory/session-directory.ts";
import { userOfPath } from "../echo/user-path.ts";
import { logEvent } from "../platform/server-log.ts";
import type { Handler } from "./handler.ts";

export const getMe: Handler<"getMe"> = async ({ principal: { user, role } }) => ({ user, role });

export const listUsers: Handler<"listUsers"> = async ({ env, principal }, { query }) => {
  const { prefix = "", limit } = query;
  if (!seesAllLogs(principal))
    return { users: [principal.user].filter((user) => user.startsWith(prefix)) };
  return { users: await callDirectory(env, (stub) => stub.users(prefix, limit)) };
};

export const getUser: Handler<"getUser"> = ({ env }, { user }) =>
  callDirectory(env, (stub) => stub.userStatus(userOfPath(user)));

export const eraseUser: Handler<"eraseUser"> = async ({ env, principal }, call) => {
  const user = userOfPath(call.user);
  const status = await callDirectory(env, (stub) => stub.eraseUser(user));
  logEvent("info", "user_erased", { user, sessions: status.erasing, by: principal.user });
  return status;
};
