import { ALL, type Complete } from "../../scenarios/support/scenario.ts";
import { assigner, expectSame, Item, keyOf, releaseAll, withCommas } from "../workload.ts";
import type { Workload } from "../workload.ts";
import { collect } from "../../sandbox/garbage_collector.ts";

/** The same pseudo-random keys for everyone. */
function keyAt(index: number): number {
  const mixed = Math.imul(index + 1, 0x9e3779b1);
  return Math.imul(mixed ^ (mixed >>> 15), 0x85ebca6b) >>> 2;
}

interface Container {
  fill(): void;
  sort(): void;
  /** Empties the container, and returns its handles in order. */
  drain(): unknown[];
}

/**
 * JavaScript's arrays and its sort move references and tell no handle. This vector does what C++
 * did in 2000: growing copies every handle and releases the old, and a swap is one copy, two
 * assignments and a release. A unique pointer moves instead.
 */
function vector(impl: Complete, size: number): Container {
  const unique = impl.semantics === "unique";
  const assign = assigner(impl);
  let slots: unknown[] = [];

  const relocate = (handle: unknown): unknown => {
    if (unique) return impl.move(handle);
    const copy = impl.copy(handle);
    impl.release(handle);
    return copy;
  };
  const swap = (a: number, b: number): void => {
    if (unique) {
      const spare = impl.move(slots[a]);
      slots[a] = impl.move(slots[b]);
      slots[b] = impl.move(spare);
    } else {
      const spare = impl.copy(slots[a]);
      slots[a] = assign(slots[a], slots[b]);
      slots[b] = assign(slots[b], spare);
      impl.release(spare);
    }
  };
  const quicksort = (first: number, last: number): void => {
    if (first >= last) return;
    const pivot = keyOf(impl, slots[(first + last) >> 1]);
    let left = first;
    let right = last;
    while (left <= right) {
      while (keyOf(impl, slots[left]) < pivot) left++;
      while (keyOf(impl, slots[right]) > pivot) right--;
      if (left < right) swap(left, right);
      if (left <= right) {
        left++;
        right--;
      }
    }
    quicksort(first, right);
    quicksort(left, last);
  };
  return {
    fill() {
      for (let i = 0, capacity = 1; i < size; i++) {
        if (i === capacity) {
          slots = slots.map(relocate);
          capacity *= 2;
        }
        slots.push(impl.adopt(new Item(keyAt(i))));
      }
    },
    sort: () => quicksort(0, size - 1),
    drain: () => slots.splice(0),
  };
}

interface Link {
  handle: unknown;
  next: Link | undefined;
}

/** Like `std::list::sort`, this merge sort relinks nodes: it reads through handles and copies none. */
function list(impl: Complete, size: number): Container {
  let head: Link | undefined;

  const merge = (a: Link | undefined, b: Link | undefined): Link | undefined => {
    const start: Link = { handle: a?.handle, next: undefined };
    let tail = start;
    while (a && b) {
      if (keyOf(impl, a.handle) <= keyOf(impl, b.handle)) {
        tail = tail.next = a;
        a = a.next;
      } else {
        tail = tail.next = b;
        b = b.next;
      }
    }
    tail.next = a ?? b;
    return start.next;
  };
  /** Takes `count` nodes off the head, and returns them sorted. */
  const takeSorted = (count: number): Link | undefined => {
    if (count > 1) return merge(takeSorted(count >> 1), takeSorted(count - (count >> 1)));
    const node = head!;
    head = node.next;
    node.next = undefined;
    return node;
  };
  return {
    fill() {
      for (let i = 0; i < size; i++) head = { handle: impl.adopt(new Item(keyAt(i))), next: head };
    },
    sort: () => void (head = takeSorted(size)),
    drain() {
      const handles = [];
      for (; head; head = head.next) handles.push(head.handle);
      return handles;
    },
  };
}

/** The workloads that fill and sort a container of `size` handles. */
export function containers(size: number): Workload[] {
  return Object.entries({ vector, list }).flatMap(([name, make]) =>
    (["fill", "sort"] as const).map((phase): Workload => ({
      id: `container/${name}-${phase}`,
      operation: `${phase} a ${name} of ${withCommas(size)} handles, per handle`,
      semantics: ALL,
      heavy: true,
      prepare(impl, counter) {
        const container = make(impl, size);
        return {
          operations: size,
          setUp() {
            if (phase === "sort") container.fill();
            collect();
          },
          run: container[phase],
          tearDown() {
            const handles = container.drain();
            expectSame("handles", handles.length, size);
            const descends = (handle: unknown, i: number): boolean =>
              i > 0 && keyOf(impl, handle) < keyOf(impl, handles[i - 1]);
            if (phase === "sort") {
              expectSame("keys out of order", handles.filter(descends).length, 0);
            }
            counter.expect(0);
            releaseAll(impl, handles);
            counter.expect(size);
          },
          finish() {},
        };
      },
    }))
  );
}
