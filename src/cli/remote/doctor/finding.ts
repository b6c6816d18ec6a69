type Options = Partial<Pick<Finding, "level" | "exitCode">>;

/** What a check has found wrong, and how to mend it. */
export class Finding extends Error {
  readonly mend: string;
  /** A warning leaves the exit code at 0. */
  readonly level: "fail" | "warn";
  readonly exitCode: number;

  constructor(problem: string, mend: string, { level = "fail", exitCode = 1 }: Options = {}) {
    super(problem);
    this.mend = mend;
    this.level = level;
    this.exitCode = exitCode;
  }
}

/** A check that has nothing to look at. */
export class Skip extends Error {}

export const strippedHeader = (name: string, way: "requests" | "responses", exitCode?: number) =>
  new Finding(
    `The header ${name} is lost from ${way}, probably by a proxy.`,
    `Have the proxy pass on ${name}, in both directions.`,
    { exitCode },
  );

export const buffered = (what: string, seconds: number) =>
  new Finding(
    `${what} did not arrive in ${seconds} s. A proxy is probably holding the stream in a buffer.`,
    "Turn off the proxy's buffering and compression for text/event-stream. In nginx: proxy_buffering off.",
  );
