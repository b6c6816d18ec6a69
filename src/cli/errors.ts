/** Exit codes that a script can tell apart. Any other failure exits with 1. */
export const EXIT = {
  unavailable: 2,
  denied: 3,
  notFound: 4,
  failed: 5,
  partial: 6,
  noOutcome: 7,
  refused: 8,
} as const;

/** A failure that the person can mend: printed without a stack trace. */
export class CliError extends Error {
  readonly exitCode: number;

  constructor(message: string, exitCode = 1) {
    super(message);
    this.exitCode = exitCode;
  }
}
