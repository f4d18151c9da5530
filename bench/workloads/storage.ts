import type { Resource } from "../../impls/contract.ts";
import { Pool } from "../../impls/pool.ts";
import { COPYING } from "../../scenarios/scenario.ts";
import { disposals, expectSame, keyOf, releaseAll, WINDOW, type Workload } from "../workload.ts";

const RING = 64;
const HOLDERS = 4;

/** A class with this many fields, written out so that V8 lays it out like any other. */
function structOf(fields: number): new (key: number) => Resource {
  const names = ["key", ...Array.from({ length: fields - 1 }, (_, index) => `field${index}`)];
  const each = (value: (name: string) => string): string =>
    names.map((name) => `this.${name} = ${value(name)};`).join(" ");
  return new Function(
    "disposals",
    `return class Struct {
      constructor(key, from) {
        this.refs = 0;
        if (from === undefined) { ${each(() => "key")} } else { ${each((name) => `from.${name}`)} }
      }
      clone() { return new Struct(0, this); }
      [Symbol.dispose]() { disposals.count++; }
    }`,
  )(disposals);
}

const structs = [2, 4, 8, 16, 32, 64, 128, 256].map((fields): Workload => ({
  id: `struct/${fields}`,
  operation: `make a struct of ${fields} fields and hand it to four holders`,
  semantics: COPYING,
  prepare(impl, tally) {
    const Struct = structOf(fields);
    const operations = WINDOW / HOLDERS;
    const ring = Array.from({ length: RING }, () => impl.adopt(new Struct(0)));
    let made = RING;
    let sum = 0;
    return {
      operations,
      run() {
        let keys = 0;
        for (let i = 0; i < operations; i++) {
          const first = impl.adopt(new Struct(i));
          for (let holder = 0; holder < HOLDERS; holder++) {
            const slot = (i * HOLDERS + holder) & (RING - 1);
            impl.release(ring[slot]);
            keys += keyOf(impl, ring[slot] = impl.copy(first));
          }
          impl.release(first);
        }
        sum = keys;
      },
      tearDown() {
        made += operations;
        expectSame("as the sum of the keys", sum, HOLDERS * operations * (operations - 1) / 2);
      },
      finish() {
        releaseAll(impl, ring);
        tally.expect(made);
      },
    };
  },
}));

const ELEMENTS = 100_000;

class Quad {
  a = 0;
  b = 0;
  c = 0;
  d = 0;

  set(value: number): this {
    this.a =
      this.b =
      this.c =
      this.d =
        value;
    return this;
  }
}

/** JavaScript stores no object inline, so a typed array of the fields stands for a slice of values. */
const layouts: Record<string, () => number> = {
  values() {
    const fields = new Float64Array(4 * ELEMENTS);
    for (let i = 0; i < ELEMENTS; i++) {
      fields[4 * i] =
        fields[4 * i + 1] =
        fields[4 * i + 2] =
        fields[4 * i + 3] =
          i;
    }
    let sum = 0;
    for (let i = 0; i < ELEMENTS; i++) sum += fields[4 * i]! + fields[4 * i + 3]!;
    return sum;
  },
  pointers() {
    const quads = new Array<Quad>(ELEMENTS);
    for (let i = 0; i < ELEMENTS; i++) quads[i] = new Quad().set(i);
    let sum = 0;
    for (let i = 0; i < ELEMENTS; i++) sum += quads[i]!.a + quads[i]!.d;
    return sum;
  },
};

const slices = Object.entries(layouts).map(([layout, buildAndSum]): Workload => ({
  id: `slice/${layout}`,
  operation: `build and sum a slice of 100,000 ${layout} (structs of four fields), per element`,
  only: ["value"],
  prepare() {
    let sum = 0;
    return {
      operations: ELEMENTS,
      run: () => void (sum = buildAndSum()),
      tearDown: () => expectSame("as the sum", sum, ELEMENTS * (ELEMENTS - 1)),
      finish() {},
    };
  },
}));

interface Reusable<T> {
  make(): T;
  reset(object: T): void;
  /** Writes to the object, and returns what was there. */
  mark(object: T): number;
}

function pooling<T extends object>(size: string, what: string, kind: Reusable<T>): Workload[] {
  return ["fresh", "pooled"].map((source) => ({
    id: `pool/${size}-${source}`,
    operation: `get a blank ${source} ${what}, and let an old one go`,
    only: ["value"],
    prepare() {
      const pool = source === "pooled" ? new Pool(kind.make, kind.reset) : undefined;
      const ring = Array.from({ length: RING }, kind.make);
      let dirty = 0;
      return {
        operations: 4 * RING,
        run() {
          for (let i = 0; i < 4 * RING; i++) {
            pool?.put(ring[i & (RING - 1)]!);
            dirty += kind.mark(ring[i & (RING - 1)] = pool ? pool.get() : kind.make());
          }
        },
        finish: () => expectSame("objects that were not blank", dirty, 0),
      };
    },
  }));
}

export const go: Workload[] = [
  ...structs,
  ...slices,
  ...pooling("small", "struct of four fields", {
    make: () => new Quad(),
    reset: (quad) => void quad.set(0),
    mark: (quad) => quad.a++,
  }),
  ...pooling("large", "buffer of 64 KiB", {
    make: () => new Uint8Array(65_536),
    reset: (bytes) => void bytes.fill(0),
    mark: (bytes) => bytes[0]!++,
  }),
];
