import assert from "node:assert/strict";
import { Thing } from "../dev/testing/thing.ts";
import { Slice } from "./slice.ts";

const cell = (field) => Object.assign(new Thing(), { field });
const fields = (slice) => [...slice].map(({ field }) => field);

Deno.test("Slice: a part shares storage, and appending to it overwrites what follows", () => {
  const whole = Slice.from([1, 2, 3, 4].map(cell));
  const part = whole.slice(1, 4).slice(1, 2);
  assert.deepEqual([fields(part), part.capacity], [[3], 2]);
  assert.deepEqual(fields(part.append(cell(9))), [3, 9]);
  assert.deepEqual(fields(whole), [1, 2, 3, 9]);
});

Deno.test("Slice: the capacity doubles, and elements go in by value", () => {
  const element = cell(1);
  let slice = Slice.from([]);
  const capacities = [1, 2, 3, 4].map(() => (slice = slice.append(element)).capacity);
  element.field = 2;
  assert.deepEqual([capacities, fields(slice)], [[1, 2, 4, 4], [1, 1, 1, 1]]);
});

Deno.test("Slice: what lies outside the view is refused", () => {
  const slice = Slice.from([cell(1), cell(2)], 8);
  const refusals = {
    "2 as the index: it must be from 0 to 1": () => slice.at(2),
    "-1 as the index: it must be from 0 to 1": () => slice.at(-1),
    "0.5 as the index: it must be from 0 to 1": () => slice.at(0.5),
    "3 as the start: it must be from 0 to 2": () => slice.slice(3, 3),
    "0 as the end: it must be from 1 to 2": () => slice.slice(1, 0),
    "0 as the capacity: it must be from 1 to Infinity": () => Slice.from([cell(1)], 0),
  };
  for (const [cause, action] of Object.entries(refusals)) {
    assert.throws(action, { name: "RangeError", message: `Cannot use ${cause}` });
  }
});
