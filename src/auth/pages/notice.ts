import { html } from "hono/html";
import { type Problem, page } from "./layout.ts";
import { problemNote } from "./parts.ts";

/** A dead end: there is no form left to send, and no client that is safe to return to. */
export const noticePage = (problem: Problem): Promise<Response> =>
  page({
    title: "Cannot sign in",
    status: problem.status,
    content: html`<h1>This sign-in cannot go on</h1>
<p>This attempt gave no access. If an earlier one did, you can close this page.</p>
${problemNote(problem)}
<p>If an app sent you here, go back to it and connect again. If this page returns, clear the app’s saved sign-in for this server first.</p>
<a class="button" href="/console">Open the console</a>`,
  });
