import { COPYING } from "../../scenarios/support/scenario.ts";
import { assigner, Item, releaseAll, WINDOW, type Workload } from "../workload.ts";

/** Even, so that assignments and copy constructions are exactly half each. */
const COPIES = [0, 2, 4, 8, 16, 32];

/** Gavin Collings' experiment. As there, making the object is not timed and disposing it is. */
export const boost: Workload[] = COPIES.map((n) => ({
  id: `boost/${n}`,
  operation: `acquire, ${n} copies (half assigned, half constructed and released), release`,
  semantics: COPYING,
  prepare(impl, counter) {
    const assign = assigner(impl);
    const half = n / 2;
    const keeper = impl.adopt(new Item(0));
    const items = Array.from({ length: WINDOW }, () => new Item(0));
    const owners = items.map(() => keeper);
    const targets = Array.from({ length: half }, () => impl.copy(keeper));
    const copies = targets.slice();
    return {
      operations: WINDOW,
      setUp() {
        for (let i = 0; i < WINDOW; i++) items[i] = new Item(i);
      },
      run() {
        for (let i = 0; i < WINDOW; i++) owners[i] = impl.adopt(items[i]!);
        for (let i = 0; i < WINDOW; i++) {
          const owner = owners[i];
          for (let j = 0; j < half; j++) {
            // Each target still owns the previous resource, so no assignment is between equals.
            targets[j] = assign(targets[j], owner);
            copies[j] = impl.copy(owner);
          }
          for (let j = 0; j < half; j++) impl.release(copies[j]);
          impl.release(owner);
          owners[i] = keeper;
        }
      },
      tearDown() {
        for (let j = 0; j < half; j++) targets[j] = assign(targets[j], keeper);
        counter.expect(WINDOW);
      },
      finish() {
        releaseAll(impl, [...targets, keeper]);
        counter.expect(1);
      },
    };
  },
}));
