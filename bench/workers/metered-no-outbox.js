import "./no-outbox.js";

export { default, EchoAgent, SessionDirectory } from "./metered.js";
