/** What was asked cannot be done. The message names the cause in one line. */
export class UsageError extends Error {
  /** Its name, which a minifier leaves alone. */
  override name: string = "UsageError";
}
