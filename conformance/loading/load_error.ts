/** A plug-in cannot be made ready to check. The message names the cause, and may have several lines. */
export class LoadError extends Error {}
