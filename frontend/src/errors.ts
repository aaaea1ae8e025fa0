/**
 * `input` is a fault in the data or the settings, `too-large` a job that needs
 * the native command, and `failure` anything else.
 */
export type ErrorKind = "input" | "too-large" | "failure";

export class HeadwaterError extends Error {
  override name = "HeadwaterError";
  readonly kind: ErrorKind;
  /** For `too-large`, the command line that does the job natively. */
  readonly command: string | undefined;

  constructor(kind: ErrorKind, message: string, command?: string) {
    super(message);
    this.kind = kind;
    this.command = command;
  }
}

export function asError(thrown: unknown): HeadwaterError {
  if (thrown instanceof HeadwaterError) return thrown;
  return new HeadwaterError("failure", thrown instanceof Error ? thrown.message : String(thrown));
}
