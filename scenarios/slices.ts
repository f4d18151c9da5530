import type { ResourceSlice } from "../impls/contract.ts";
import type { Ledger } from "./support/ledger.ts";
import { ALL, PAST_20_BITS, type Scenario } from "./support/scenario.ts";
import { sources } from "./support/sources.ts";
import type { Tracked } from "./support/tracked.ts";

const slice = { source: sources.go, semantics: ALL, requires: ["createSlice"] } as const;

const at = (view: ResourceSlice, index: number): Tracked => view.at(index) as Tracked;
const element = (ledger: Ledger, payload: number): Tracked =>
  Object.assign(ledger.resource("an element"), { payload });
export const fields = (view: ResourceSlice): string =>
  Array.from({ length: view.length }, (_, index) => at(view, index).payload).join();

export const slices: Scenario[] = [{
  ...slice,
  id: "copied-slice-shares-storage",
  title: "A copied slice shares its storage",
  run({ impl, ledger }) {
    const original = impl.createSlice(ledger.resources("element", 2), 2);
    at(original.copy(), 1).payload = 7;
    ledger.expectEqual("the original's element", at(original, 1).payload, 7);
  },
}, {
  ...slice,
  id: "append-past-capacity-detaches",
  title: "Append keeps old references within the capacity, and leaves them behind past it",
  run({ impl, ledger }) {
    const short = impl.createSlice(ledger.resources("element", 1), 2);
    const reference = at(short, 0);
    const full = short.append(ledger.resource("element 2"));
    reference.payload = 1;
    ledger.expectEqual("the element within the capacity", at(full, 0).payload, 1);
    const grown = full.append(ledger.resource("element 3"));
    reference.payload = 2;
    ledger.expectEqual("the element past the capacity", at(grown, 0).payload, 1);
    ledger.expectEqual("the lengths", [short, full, grown].map((s) => s.length).join(), "1,2,3");
  },
}, {
  ...slice,
  id: "slices-hold-copies",
  title: "Elements go in by value, so two slices of the same elements share nothing",
  run({ impl, ledger }) {
    const elements = [element(ledger, 1), element(ledger, 2)];
    const [first, second] = [impl.createSlice(elements, 3), impl.createSlice(elements, 2)];
    const longer = [first.append(elements[0]!), second.append(elements[0]!)];
    elements[0]!.payload = 8;
    at(first, 1).payload = 9;
    ledger.expectEqual(
      "the slices",
      [first, second, ...longer].map(fields).join(" "),
      "1,9 1,2 1,9,1 1,2,1",
    );
  },
}, {
  ...slice,
  id: "appends-share-spare-room",
  title: "Two appends to one slice write the same place within the capacity, and their own past it",
  run({ impl, ledger }) {
    for (const [capacity, expected] of [[2, "1,3 1,3 1"], [1, "1,2 1,3 1"]] as const) {
      const short = impl.createSlice([element(ledger, 1)], capacity);
      const views = [
        short.append(element(ledger, 2)),
        short.copy().append(element(ledger, 3)),
        short,
      ];
      ledger.expectEqual(
        `the views at capacity ${capacity}`,
        views.map(fields).join(" "),
        expected,
      );
    }
  },
}, {
  ...slice,
  id: "long-slice",
  title: "A slice grows from nothing to a great length, and keeps every element",
  upTo: PAST_20_BITS,
  run({ impl, ledger, size }) {
    let view = impl.createSlice([], 0);
    for (let index = 0; index < size; index++) {
      ledger.calls.beforeCall();
      view = view.append(element(ledger, index));
    }
    ledger.expectEqual("the length", view.length, size);
    for (let index = 0; index < size; index++) {
      ledger.calls.beforeCall();
      ledger.expectEqual("an element's field", at(view, index).payload, index);
    }
  },
}];
