/** A stack trace that the engine formats only if it is read. */
export interface Place {
  stack?: string;
}

/**
 * Records the call stack from the caller of `entry`, which is running. Going by the function, and
 * not by a file's name, is what keeps this right in a bundle. Do not call it in a `return`: Bun
 * would have dropped `entry` from the stack.
 */
export function capturePlace(entry: (...args: never[]) => unknown): Place {
  const place = {};
  (Error as { captureStackTrace?(place: Place, entry: unknown): void }).captureStackTrace?.(
    place,
    entry,
  );
  return place;
}

/** The `url:line:column` of the innermost frame that has one. */
export function describePlace({ stack }: Place): string | undefined {
  for (const frame of String(stack).split("\n")) {
    const match = frame.match(
      /^\s*at (?:async )?(?:.*? \((.*:\d+:\d+)\)|(.*:\d+:\d+))$|@(.*:\d+:\d+)$/,
    );
    const location = match?.slice(1).find(Boolean);
    if (location !== undefined && !location.startsWith("native:")) return location;
  }
  return undefined;
}
