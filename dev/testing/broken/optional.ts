/** Faults that only show off an optional operation's happy path. */
import { Arena, cycleCollecting as graph, Pool, Slice } from "../../../mod.ts";
import { byValue, counted, dispose, join, queued } from "../sound.ts";
import { slip } from "./slip.ts";

/** Regions on an arena, with `change` applied to each. */
function regions(change, more = () => ({})) {
  const arena = new Arena();
  const bound = Object.fromEntries(
    ["adopt", "get", "copy", "release"].map((op) => [op, arena[op].bind(arena)]),
  );
  return {
    name: "regions",
    semantics: "shared",
    ...bound,
    ...more(arena),
    openRegion() {
      const region = arena.region();
      const sound = { adopt: (resource) => region.adopt(resource), close: () => region.close() };
      return { ...sound, ...change(sound, arena) };
    },
  };
}

/** Slices whose `append` is replaced. */
function appending(append) {
  const wrap = (slice) => ({
    length: slice.length,
    at: (i) => slice.at(i),
    copy: () => wrap(slice),
    append: (e) => wrap(append(slice, e)),
  });
  return byValue({ createSlice: (elements, capacity) => wrap(Slice.from(elements, capacity)) });
}

const pooling = (createPool) => byValue({ createPool });
const cyclic = (changes) => ({ ...graph, cycles: { ...graph.cycles, ...changes } });

export const optional = {
  "a lock's release does not dispose": slip(
    "every-handle-is-an-owner",
    "the resource (after lock) to be disposed, but it was not",
    () =>
      counted({
        weak: {
          lock: (weak) => weak.block.owners > 0 ? { ...join(weak), locked: true } : undefined,
        },
        release({ block, locked }) {
          if (--block.owners === 0 && !locked) this._free(block);
        },
      }),
  ),
  "a finalizer releases a moved-from handle": slip(
    "collection-takes-no-share",
    "the resource (after move) to be alive, but it was disposed",
    () => {
      const impl = counted({
        move: (handle) => (finalizer.register(handle, { ...handle }), { ...handle }),
      });
      const finalizer = new FinalizationRegistry((handle) => impl.release(handle));
      return impl;
    },
  ),
  "only a first owner can surrender": slip(
    "surrender-by-last-owner",
    "every call to return, but one threw Error: shared",
    () =>
      counted({
        copy: (handle) => ({ ...join(handle), copied: true }),
        surrender({ gives, copied, block }) {
          if (copied || block.owners > 1) throw new Error("shared");
          block.owners = 0;
          return gives;
        },
      }),
  ),
  "there is room for one unique pointer": slip(
    "unique-pointers-stay-apart",
    "get to give resource 2, but it gave resource 3",
    () => {
      let held;
      return counted({
        fromUnique: { adopt: (resource) => held = resource, share: () => counted().adopt(held) },
      });
    },
  ),
  "one observer's release expires all": slip(
    "observers-leave-in-any-order",
    "lock to give an owner of the resource, but it gave none",
    () =>
      counted({
        weak: {
          release: ({ block }) => block.blind = true,
          lock: (weak) => weak.block.owners > 0 && !weak.block.blind ? join(weak) : undefined,
        },
      }),
  ),
  "aliases share one member": slip(
    "aliases-are-independent",
    "get to give member 1, but it gave member 3",
    () =>
      counted({
        alias: (owner, member) => (owner.block.member = member, { ...join(owner), isAlias: true }),
        get: (handle) => handle.isAlias ? handle.block.member : handle.gives,
      }),
  ),
  "an alias disposes its member": slip(
    "alias-to-owned-member",
    "the member to be alive, but it was disposed",
    () =>
      counted({
        release({ block, gives }) {
          if (--block.owners > 0) return;
          this._free(block);
          if (gives !== block.resource) dispose(gives);
        },
      }),
  ),
  "the latest deleter serves all": slip(
    "deleters-stay-apart",
    "resource 1 to be disposed, but it was not",
    () => {
      let latest;
      return counted({
        adoptWith: (resource, deleter) => counted().adoptWith(resource, latest = deleter),
        _free: ({ resource }) => latest(resource),
      });
    },
  ),
  "detached shares come back newest first": slip(
    "detached-shares-count",
    "get to give object 1, but it gave object 3",
    () => {
      const held = [];
      return counted({
        precounted: {
          detach: (handle) => (held.push(handle), handle.gives),
          attach: () => held.pop(),
        },
      });
    },
  ),

  "regions close newest first": slip(
    "regions-close-in-any-order",
    "a member of region 1 to be disposed, but it was not",
    () => {
      const open = [];
      return regions((region) => (open.push(region), { close: () => open.pop()?.close() }));
    },
  ),
  "a second close disposes again": slip(
    "region-closes-once",
    "member 1 to be disposed once, but it was disposed again",
    () =>
      regions((region) => {
        let first, closes = 0;
        return {
          adopt: (r) => (first ??= r, region.adopt(r)),
          close: () => closes++ > 0 ? dispose(first) : region.close(),
        };
      }),
  ),
  "a region takes the next occupant": slip(
    "region-spares-next-occupant",
    "outsider 300 to be alive, but it was disposed",
    () => {
      let latest;
      return regions(
        (region) => ({ close: () => (region.close(), latest && dispose(latest)) }),
        (arena) => ({ adopt: (r) => arena.adopt(latest = r) }),
      );
    },
  ),
  "observers outlive a region": slip(
    "region-ends-every-handle",
    "once the last owner has gone, but it gave a handle",
    () =>
      regions(() => ({}), (arena) => ({
        weak: {
          create: (h) => h,
          lock: (h) => arena.lock(h) ?? h,
          release() {},
        },
      })),
  ),
  "one region closes at a time": slip(
    "regions-within-dispose",
    "the inner member to be disposed, but it was not",
    () => {
      let closing = false;
      return regions((region) => ({
        close() {
          if (closing) return;
          closing = true;
          region.close();
          closing = false;
        },
      }));
    },
  ),
  "a closing region keeps a share of what it is given": slip(
    "closing-region-loses-nothing",
    "the late member to be disposed, but it was not",
    () =>
      regions((region, arena) => {
        let closing = false;
        return {
          adopt: (r) => closing ? arena.copy(arena.adopt(r)) : region.adopt(r),
          close: () => (closing = true, region.close()),
        };
      }),
  ),
  "a region lists 4,096 members": slip(
    "large-region",
    "member 4097 to be disposed, but it was not",
    () =>
      regions((region, arena) => {
        let members = 0;
        return { adopt: (r) => (members++ < 4096 ? region : arena).adopt(r) };
      }),
  ),
  "region ids have 8 bits": slip(
    "many-regions",
    "a newer region's member to be disposed, but it was not",
    () => {
      const all = [];
      return regions((region) => {
        const id = all.push(region) - 1;
        return { close: () => all[id & 255].close() };
      });
    },
  ),

  "a link takes a share of its own": slip(
    "links-go-with-their-holder",
    "node 2 to be disposed, but it was not",
    () => cyclic({ link: (owner, member) => graph.cycles.link(owner, graph.copy(member)) }),
  ),
  "a collection does nothing": slip(
    "collect-frees-dead-cycles-only",
    "node 1 to be disposed, but it was not",
    () => cyclic({ collect() {} }),
  ),
  "a collection keeps one error": slip(
    "collect-survives-disposes",
    'to throw "node 1 failed", but it threw Error: node 3 failed',
    () =>
      cyclic({
        collect() {
          try {
            graph.cycles.collect();
          } catch (error) {
            throw error.errors?.[0] ?? error;
          }
        },
      }),
  ),
  "a collection recurses": slip(
    "large-ring",
    "but one threw RangeError: Maximum call stack size exceeded",
    () => {
      let links = 0;
      const mark = (depth) => depth > 0 && mark(depth - 1) + 1;
      return cyclic({
        link: (a, b) => (links++, graph.cycles.link(a, b)),
        collect: () => (mark(links), graph.cycles.collect()),
      });
    },
  ),

  "a slice keeps the caller's element": slip(
    "slices-hold-copies",
    "to be 1,9 1,2 1,9,1 1,2,1, but it was 1,9 1,2 1,9,8 1,2,8",
    () => appending((slice, element) => slice.append({ clone: () => element })),
  ),
  "every append copies": slip(
    "appends-share-spare-room",
    "the views at capacity 2 to be 1,3 1,3 1, but it was 1,2 1,3 1",
    () => appending((slice, element) => Slice.from([...slice, element])),
  ),
  "a slice stops growing": slip(
    "long-slice",
    "the length to be 5000, but it was 4096",
    () => appending((slice, element) => slice.length < 4096 ? slice.append(element) : slice),
  ),
  "pools share a list": slip(
    "pools-stay-apart",
    "of the second pool, but it lent an object of the first pool",
    () => {
      const idle = [];
      return pooling((make, reset) => ({
        get: () => idle.pop() ?? make(),
        put: (object) => (reset(object), idle.push(object)),
      }));
    },
  ),
  "a pool lists an object before it is blank": slip(
    "pool-callbacks",
    "the field of a recycled object to be 0, but it was 7",
    () =>
      pooling((make, reset) => {
        const idle = [];
        return {
          get: () => idle.pop() ?? make(),
          put: (object) => (idle.push(object), reset(object)),
        };
      }),
  ),
  "a full pool stops resetting": slip(
    "large-pool",
    "the field of a recycled object to be 0, but it was 7",
    () =>
      pooling((make, reset) => {
        const pool = new Pool(make, (object) => pool.size < 2048 && reset(object), Infinity);
        return pool;
      }),
  ),

  "a lock fails within any dispose": slip(
    "dispose-uses-every-operation",
    "Cannot read properties of undefined (reading 'gives')",
    () => {
      let busy = 0;
      return counted({
        _free({ resource, deleter }) {
          busy++;
          deleter(resource);
          busy--;
        },
        weak: { lock: (weak) => weak.block.owners > 0 && !busy ? join(weak) : undefined },
      });
    },
  ),
  "a falsy error is no error": slip(
    "any-thrown-value",
    "a dispose threw undefined, release to throw, but it returned",
    () =>
      counted({
        _free({ resource, deleter }) {
          try {
            deleter(resource);
          } catch (error) {
            if (error) throw error;
          }
        },
      }),
  ),
  "a deep error is dropped": slip(
    "errors-at-any-depth",
    "the outer release to throw, but it returned",
    () => {
      let depth = 0;
      return counted({
        _free({ resource, deleter }) {
          try {
            depth++;
            deleter(resource);
          } catch (error) {
            if (depth < 64) throw error;
          } finally {
            depth--;
          }
        },
      });
    },
  ),
  "only the first error is kept": slip(
    "no-error-hides-another",
    'throw "child 2 failed", but it threw Error: the parent failed',
    () => {
      const sound = queued();
      return counted({
        _free(block) {
          try {
            sound._free(block);
          } catch (error) {
            throw error.errors[0];
          }
        },
      });
    },
  ),
  "an alias's release swallows the error": slip(
    "error-reaches-every-last-owner",
    "release of the resource (after alias) to throw, but it returned",
    () =>
      counted({
        alias: (owner, gives) => ({ ...join(owner), gives, quiet: true }),
        release({ block, quiet }) {
          try {
            if (--block.owners === 0) this._free(block);
          } catch (error) {
            if (!quiet) throw error;
          }
        },
      }),
  ),
  "observers are counted in 8 bits": slip(
    "many-observers",
    "lock to give an owner of the resource, but it gave none",
    () =>
      counted({
        weak: {
          create: (
            handle,
          ) => (handle.block.observers = ((handle.block.observers ?? 0) + 1) & 255, { ...handle }),
          lock: (weak) =>
            weak.block.owners > 0 && weak.block.observers > 0 ? join(weak) : undefined,
        },
      }),
  ),
  "spent handles keep their resource": slip(
    "no-retention",
    "to be collected, but it is still reachable",
    () => counted({ guarantees: ["no-retention"] }),
  ),
  "a release searches a list": slip("cost-grows-with-size", "to cost about the same among", () => {
    const live = [];
    return counted({
      adopt(resource) {
        live.push(resource);
        return this.adoptWith(resource, dispose);
      },
      _free({ resource }) {
        live.splice(live.findLastIndex((other) => other === resource), 1);
        dispose(resource);
      },
    });
  }),
};
