import { callDirectory } from "../directory/session-directory.ts";
import { logEvent } from "../platform/server-log.ts";
import type { Handler } from "./handler.ts";

export const getMe: Handler<"getMe"> = async ({ principal: { user, role } }) => ({ user, role });

export const getUser: Handler<"getUser"> = ({ env }, { user }) =>
  callDirectory(env, (stub) => stub.userStatus(user));

export const eraseUser: Handler<"eraseUser"> = async ({ env, principal }, { user }) => {
  const status = await callDirectory(env, (stub) => stub.eraseUser(user));
  logEvent("info", "user_erased", { user, sessions: status.erasing, by: principal.user });
  return status;
};
