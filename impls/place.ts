/** A stack trace that V8 formats only if it is read. */
export interface Place {
  stack?: string;
}

/** Records the current call stack. */
export function capturePlace(): Place {
  const place = {};
  Error.captureStackTrace(place, capturePlace);
  return place;
}

/** The `url:line:column` of the innermost frame that lies outside the module at `library`. */
export function describePlace(place: Place, library: string): string | undefined {
  for (const frame of place.stack!.split("\n")) {
    const location = frame.match(/(?:\(|at )([^ ]+:\d+:\d+)/)?.[1];
    if (location !== undefined && !location.startsWith(`${library}:`)) return location;
  }
  return undefined;
}
