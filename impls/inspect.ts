type Inspect = (value: unknown, options: object) => string;

/** Makes `console.log` show `fields` for instances of a class, in Deno, Node.js and Bun. */
export function printsAs<T extends object>(
  prototype: T,
  name: string,
  fields: (instance: T) => object,
): void {
  Object.defineProperty(prototype, Symbol.for("nodejs.util.inspect.custom"), {
    configurable: true,
    value(this: T, depth: number | null, options: object, inspect: Inspect): string {
      if (this === prototype || printing.has(this) || (depth ?? 0) < 0) return `[${name}]`;
      printing.add(this);
      try {
        return `${name} ${inspect(fields(this), { ...options, depth })}`;
      } finally {
        printing.delete(this);
      }
    },
  });
}

/** A value may hold a handle to itself, and each `inspect` sees only its own cycles. */
const printing = new Set<object>();

/** The fields of an owner. */
export function ownerFields(live: boolean, owner: { useCount?: number; get(): unknown }): object {
  return live
    ? { state: "live", useCount: owner.useCount ?? 1, value: owner.get() }
    : { state: "empty" };
}
