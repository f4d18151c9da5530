import type { Resource } from "../../impls/contract.ts";
import { COPYING } from "../../scenarios/support/scenario.ts";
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

const SIZES = [2, 4, 8, 16, 32, 64, 128, 256];

const making = SIZES.map((fields): Workload => ({
  id: `struct/${fields}`,
  operation: `make a struct of ${fields} fields and hand it to four holders`,
  semantics: COPYING,
  prepare(impl, counter) {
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
        counter.expect(made);
      },
    };
  },
}));

const passing = SIZES.map((fields): Workload => ({
  id: `pass/${fields}`,
  operation:
    `pass a struct of ${fields} fields, which exists already, to a function that reads one`,
  only: ["value", "raw", "intrusive", "control-block"],
  group: "pass",
  prepare(impl, counter) {
    const owner = impl.adopt(new (structOf(fields))(1));
    // Several functions at one call site are not inlined, which would leave nothing to pass.
    const callees = Array.from(
      { length: 8 },
      (_, n) =>
        new Function("impl", `return function callee${n}(handle) { return impl.get(handle).key; }`)(
          impl,
        ),
    );
    let sum = 0;
    return {
      operations: WINDOW,
      run() {
        let keys = 0;
        for (let i = 0; i < WINDOW; i++) {
          const argument = impl.copy(owner);
          keys += callees[i >> 7](argument);
          impl.release(argument);
        }
        sum = keys;
      },
      tearDown: () => expectSame("as the sum of the keys", sum, WINDOW),
      finish() {
        impl.release(owner);
        counter.expect(1);
      },
    };
  },
}));

export const structs: Workload[] = [...passing, ...making];
