// Imported, not read, so that `deno pack` takes them along.
import array from "./array.h" with { type: "text" };
import anyClass from "./class.h" with { type: "text" };
import handOver from "./hand_over.h" with { type: "text" };
import observer from "./observer.h" with { type: "text" };
import shared from "./shared.h" with { type: "text" };
import value from "./value.h" with { type: "text" };

/** A conforming header of each kind, for `new`. */
export const HEADER_TEMPLATES: Readonly<Record<string, string>> = {
  shared,
  array,
  value,
  "hand-over": handOver,
  observer,
  "class": anyClass,
};
