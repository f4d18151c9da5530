import { inspect } from "node:util";

/** Any thrown value as text, whole. */
export function describeThrown(thrown: unknown): string {
  try {
    const text = String(thrown);
    return text === "" || text === "[object Object]" ? inspect(thrown) : text;
  } catch {
    return "a value that cannot be printed";
  }
}

/** `thrown`, and all that it wraps as a `cause`, in `errors` or by suppression. */
export function unwrapped(thrown: unknown): Set<unknown> {
  const found = new Set([thrown]);
  for (const value of found) {
    if (Object(value) !== value) continue;
    const wrapper = value as Record<string, unknown>;
    for (const key of ["cause", "error", "suppressed"]) if (key in wrapper) found.add(wrapper[key]);
    if (Array.isArray(wrapper.errors)) { for (const inner of wrapper.errors) found.add(inner); }
  }
  return found;
}

export function carries(thrown: unknown, original: unknown): boolean {
  return unwrapped(thrown).has(original);
}
