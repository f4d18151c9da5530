/** Workloads in which ownership is a part of the work, as it is in a program. */
import type { Complete } from "../../scenarios/support/scenario.ts";
import {
  type DisposalCounter,
  expectSame,
  Item,
  releaseAll,
  WINDOW,
  type Workload,
} from "../workload.ts";

/** A resource that knows whether it has gone. */
class Asset extends Item {
  gone = false;

  override [Symbol.dispose](): void {
    this.gone = true;
    super[Symbol.dispose]();
  }
}

/** Makes assets, and holds their disposals to what the handles that are left imply. */
class Assets {
  #live = 0;
  #late = 0;

  constructor(readonly impl: Complete, readonly counter: DisposalCounter) {}

  adopt(key: number): unknown {
    this.#live++;
    return this.impl.adopt(new Asset(key));
  }

  use(handle: unknown): number {
    const asset = this.impl.get(handle) as Asset;
    if (asset.gone) this.#late++;
    return asset.key;
  }

  check(handles: readonly unknown[]): void {
    const owned = new Set(handles.map((handle) => this.impl.get(handle))).size;
    expectSame("uses of a disposed resource", this.#late, 0);
    this.counter.expect(this.#live - owned);
    this.#live = owned;
  }
}

/** The same pseudo-random numbers from 0 to 1 for everyone. */
function seededRandom(): () => number {
  const state = Int32Array.of(1);
  return () => ((state[0] = Math.imul(state[0]!, 1664525) + 1013904223) >>> 8) / 2 ** 24;
}

const TEXTURES = 64;

const scene: Workload = {
  id: "scene",
  operation:
    "move and draw one of 1,024 sprites, in a frame that shares their 64 textures and replaces one",
  prepare(impl, counter) {
    const [assets, random] = [new Assets(impl, counter), seededRandom()];
    const textures = Array.from({ length: TEXTURES }, (_, key) => assets.adopt(key));
    const sprites = Array.from({ length: WINDOW }, (_, i) => impl.copy(textures[i % TEXTURES]));
    const frame = sprites.slice();
    const angles = Float64Array.from(sprites, random);
    const vertices = new Float32Array(3 * WINDOW);
    const below = (limit: number): number => Math.floor(random() * limit);
    return {
      operations: WINDOW,
      run() {
        for (let i = 0; i < WINDOW; i++) {
          const angle = angles[i] = (angles[i]! + 0.01) % 6.28;
          vertices[3 * i] = i * Math.cos(angle);
          vertices[3 * i + 1] = i * Math.sin(angle);
          frame[i] = impl.copy(sprites[i]);
        }
        // The scene changes while the frame is in flight.
        const streamed = below(TEXTURES);
        impl.release(textures[streamed]);
        textures[streamed] = assets.adopt(streamed);
        for (let change = 0; change < 32; change++) {
          const sprite = below(WINDOW);
          impl.release(sprites[sprite]);
          sprites[sprite] = impl.copy(textures[below(TEXTURES)]);
        }
        for (let i = 0; i < WINDOW; i++) {
          vertices[3 * i + 2] = assets.use(frame[i]);
          impl.release(frame[i]);
        }
      },
      tearDown: () => assets.check([...textures, ...sprites]),
      finish() {
        releaseAll(impl, [...textures, ...sprites]);
        assets.check([]);
      },
    };
  },
};

const [ENTRIES, KEYS, BORROWERS] = [128, 1024, 256];

const cache: Workload = {
  id: "cache",
  operation:
    "borrow an entry from a cache of 128, which evicts the oldest while 256 borrowers hold theirs",
  prepare(impl, counter) {
    const [assets, random] = [new Assets(impl, counter), seededRandom()];
    // Not a `Map`, whose rehashing would be most of the time.
    const entries = new Array<unknown>(KEYS).fill(undefined);
    const held = (): unknown[] => [...arrivals.map((key) => entries[key]), ...borrowed];
    const arrivals = Array.from(
      { length: ENTRIES },
      (_, key) => (entries[key] = assets.adopt(key), key),
    );
    const borrowed = Array.from(
      { length: BORROWERS },
      (_, i) => impl.copy(entries[i % ENTRIES]),
    );
    const asked = Int32Array.from(borrowed, (_, i) => i % ENTRIES);
    let [oldest, wrong] = [0, 0];
    return {
      operations: WINDOW,
      run() {
        for (let i = 0; i < WINDOW; i++) {
          const [chance, borrower] = [random(), i % BORROWERS];
          // A few keys are asked for most.
          const key = Math.floor(KEYS * chance * chance * chance * chance);
          let entry = entries[key];
          if (entry === undefined) {
            impl.release(entries[arrivals[oldest]!]);
            entries[arrivals[oldest]!] = undefined;
            entry = entries[arrivals[oldest] = key] = assets.adopt(key);
            oldest = (oldest + 1) % ENTRIES;
          }
          if (assets.use(borrowed[borrower]) !== asked[borrower]) wrong++;
          impl.release(borrowed[borrower]);
          borrowed[borrower] = impl.copy(entry);
          asked[borrower] = key;
        }
      },
      tearDown() {
        expectSame("entries under the wrong key", wrong, 0);
        assets.check(held());
      },
      finish() {
        releaseAll(impl, held());
        assets.check([]);
      },
    };
  },
};

export const programs: Workload[] = [scene, cache];
