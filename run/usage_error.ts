/** What was asked cannot be done. The message names the cause in one line. */
export class UsageError extends Error {
  override name = "UsageError";
}
