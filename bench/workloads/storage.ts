import { Pool } from "../../impls/pool.ts";
import { expectSame, uninlined, type Workload } from "../workload.ts";

const RING = 64;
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
const values = {
  build(): Float64Array {
    const fields = new Float64Array(4 * ELEMENTS);
    for (let i = 0; i < ELEMENTS; i++) {
      fields[4 * i] =
        fields[4 * i + 1] =
        fields[4 * i + 2] =
        fields[4 * i + 3] =
          i;
    }
    return fields;
  },
  sum(fields: Float64Array): number {
    let sum = 0;
    for (let i = 0; i < ELEMENTS; i++) sum += fields[4 * i]! + fields[4 * i + 3]!;
    return sum;
  },
};

const pointers = {
  build(): Quad[] {
    const quads = new Array<Quad>(ELEMENTS);
    for (let i = 0; i < ELEMENTS; i++) quads[i] = new Quad().set(i);
    return quads;
  },
  sum(quads: Quad[]): number {
    let sum = 0;
    for (let i = 0; i < ELEMENTS; i++) sum += quads[i]!.a + quads[i]!.d;
    return sum;
  },
};

function slices<T>(layout: string, kind: { build(): T; sum(slice: T): number }): Workload[] {
  const [build, sumOf] = [uninlined(kind.build), uninlined(kind.sum)];
  return [false, true].map((built) => ({
    id: `slice/${layout}${built ? "-read" : ""}`,
    operation: `${
      built ? "sum" : "build and sum"
    } a slice of 100,000 ${layout} (structs of four fields), per element`,
    only: ["value"],
    group: "slice",
    sampleMs: built ? undefined : 20,
    prepare() {
      const ready = built ? build() : undefined;
      let sum = 0;
      return {
        operations: ELEMENTS,
        run: () => void (sum = sumOf(ready ?? build())),
        tearDown: () => expectSame("as the sum", sum, ELEMENTS * (ELEMENTS - 1)),
        finish() {},
      };
    },
  }));
}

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
    group: "pool",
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

/** The struct is dropped where it was made, so a fresh one need not be on the heap at all. */
const temporaries = ["fresh", "pooled"].map((source): Workload => ({
  id: `pool/temporary-${source}`,
  operation: `get a blank ${source} struct of four fields, use it and let it go`,
  only: ["value"],
  group: "pool",
  prepare() {
    const pool = source === "pooled"
      ? new Pool(() => new Quad(), (quad) => void quad.set(0))
      : undefined;
    let sum = 0;
    return {
      operations: 1024,
      run() {
        let total = 0;
        for (let i = 0; i < 1024; i++) {
          const quad = pool ? pool.get() : new Quad();
          total += quad.a + quad.set(i).d;
          pool?.put(quad);
        }
        sum = total;
      },
      tearDown: () => expectSame("as the sum", sum, 512 * 1023),
      finish() {},
    };
  },
}));

export const storage: Workload[] = [
  ...slices("values", values),
  ...slices("pointers", pointers),
  ...temporaries,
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
