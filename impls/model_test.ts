/**
 * Random programs over all the types together, against a model that only counts owners. A dispose
 * runs steps of its own, regions hold regions, and chains go past the depth at which disposals wait.
 */
import assert from "node:assert/strict";
import * as fc from "fast-check";
import { kindsOf } from "../dev/testing/ownership_types.ts";
import * as types from "../mod.ts";

const pick = (items, n) => items[n % items.length];

class World {
  kinds = Object.values(kindsOf(types));
  resources = [];
  /** What the program holds. A handle that a resource holds is not here. */
  handles = [];
  weaks = [];
  scopes = [];
  regions = [];
  /** Errors that were thrown inside a dispose, where the types might lose them. */
  faults = [];
  idle = new Set();
  pool = new types.Pool(
    () => ({}),
    (object) => this.guard(() => this.run(object.steps.splice(0))),
    {
      limit: 2,
      deleter: (object) => assert.ok(this.idle.delete(object), "dropped twice"),
    },
  );

  guard(action) {
    try {
      action();
    } catch (error) {
      this.faults.push(error);
    }
  }

  /** `onDispose` runs inside the resource's dispose. */
  adopt(kind, onDispose, region) {
    const resource = {
      kind,
      refs: 0,
      owners: 1,
      disposals: 0,
      links: [],
      linkedFrom: [],
      evicted: false,
    };
    resource[Symbol.dispose] = () =>
      this.guard(() => {
        assert.equal(++resource.disposals, 1, "disposed twice");
        this.checkMayGo(resource);
        if (kind.readsInDispose && resource.last) assert.equal(kind.get(resource.last), resource);
        onDispose?.();
        for (const member of resource.links) member.owners--;
      });
    this.resources.push(resource);
    region?.members.push(resource);
    return { resource, raw: (region?.raw ?? kind).adopt(resource) };
  }

  /** It has no owner but the links of its own cycle. So its other owners have gone before it. */
  checkMayGo(resource) {
    if (resource.evicted) return;
    const holders = resource.linkedFrom.filter(({ disposals }) => disposals === 0);
    const reached = new Set(resource.links);
    for (const each of reached) for (const next of each.links) reached.add(next);
    assert.ok(holders.every((holder) => reached.has(holder)), "disposed before its owner");
    assert.ok(
      !this.handles.some((handle) => handle.resource === resource),
      "disposed while it has an owner",
    );
  }

  take(n, fits = () => true) {
    const handle = pick(this.handles.filter(fits), n);
    if (handle) this.handles.splice(this.handles.indexOf(handle), 1);
    return handle;
  }

  release({ resource, raw }) {
    const { kind } = resource;
    if (--resource.owners === 0) resource.last = raw;
    kind.release(raw);
    if (!kind.copiesAreEqual && resource.last !== raw) {
      assert.throws(() => kind.get(raw), types.ReleasedError);
    }
  }

  close(region) {
    for (const member of region.members) member.evicted = true;
    this.handles = this.handles.filter(({ resource }) => !resource.evicted);
    this.regions = this.regions.filter((other) => other !== region);
    region.raw.close();
  }

  openRegion(kind) {
    return { kind, raw: kind.table.region(), members: [] };
  }

  /** A handle whose release sets off `length` disposals of mixed types, one inside another, and then `atEnd`. */
  chain(length, first, atEnd) {
    let next = atEnd;
    let head;
    for (let i = 0; i < length; i++) {
      const link = head = this.adopt(pick(this.kinds, first + i * (first % 3)), next);
      next = () => this.release(link);
    }
    return head;
  }

  run(steps) {
    for (const [name, a, b, inner] of steps) {
      COMMANDS[name](this, a, b, () => this.run(inner), inner);
    }
  }

  /** Between calls, a resource is disposed exactly if nothing owns it. */
  check() {
    if (this.faults.length > 0) throw this.faults[0];
    for (const { owners, evicted, disposals, linkedFrom, kind, last } of this.resources) {
      if (evicted || owners === 0) assert.equal(disposals, 1, "leaked");
      else if (linkedFrom.length === 0) assert.equal(disposals, 0);
      if (last && disposals > 0 && !kind.isUnchecked) {
        assert.throws(() => kind.get(last), types.ReleasedError);
      }
    }
    for (const { resource, raw } of this.handles) {
      assert.equal(resource.kind.get(raw), resource);
      assert.equal(resource.kind.count(raw), resource.owners);
    }
    for (const { resource, raw } of this.scopes) {
      if (resource.evicted) assert.throws(() => raw.value, types.ReleasedError);
      else assert.equal({ ...raw }.value, resource);
    }
    for (const kind of this.kinds.filter(({ table }) => table)) {
      const live = this.resources.filter((each) => each.kind === kind && each.disposals === 0);
      assert.equal(kind.table.size, live.length);
    }
    assert.ok(this.pool.size <= 2);
    assert.equal(this.pool.size, this.idle.size);
  }

  collect() {
    this.kinds.at(-1).table.collect();
  }

  end() {
    for (let left = true; left;) {
      while (this.handles.length > 0) this.release(this.handles.pop());
      while (this.scopes.length > 0) COMMANDS.endScope(this, 0);
      while (this.regions.length > 0) this.close(this.regions[0]);
      this.collect();
      this.check();
      left = this.handles.length + this.scopes.length + this.regions.length > 0;
    }
    assert.equal(this.resources.filter(({ disposals }) => disposals !== 1).length, 0, "leaked");
  }
}

const linkable = ({ resource }) => resource.kind.links;

/** Each takes two numbers to choose by, and the steps that its dispose is to run. */
const COMMANDS = {
  adopt: (w, a, _b, inner) => w.handles.push(w.adopt(pick(w.kinds, a), inner)),
  release(w, a) {
    const handle = w.take(a);
    if (handle) w.release(handle);
  },
  copy(w, a) {
    const { resource, raw } = pick(w.handles, a) ?? {};
    if (!resource?.kind.copy) return;
    resource.owners++;
    w.handles.push({ resource, raw: resource.kind.copy(raw) });
  },
  assign(w, a, b) {
    const target = pick(w.handles.filter(({ resource }) => resource.kind.assign), a);
    const source = pick(
      w.handles.filter(({ resource }) => resource.kind === target?.resource.kind),
      b,
    );
    if (!source) return;
    source.resource.owners++;
    target.resource.owners--;
    target.resource = source.resource;
    target.resource.kind.assign(target.raw, source.raw);
  },
  observe(w, a) {
    const { resource, raw } = pick(w.handles, a) ?? {};
    if (resource?.kind.weak) w.weaks.push({ resource, raw: resource.kind.weak(raw) });
  },
  lock(w, a) {
    const { resource, raw } = pick(w.weaks, a) ?? {};
    if (!resource) return;
    const owner = resource.kind.lock(raw);
    // What only links own may be in the middle of its collection.
    if (resource.linkedFrom.length === 0) {
      assert.equal(owner !== undefined, resource.owners > 0 && !resource.evicted);
    }
    if (owner === undefined) return;
    assert.equal(resource.disposals, 0);
    resource.owners++;
    w.handles.push({ resource, raw: owner });
  },
  scope(w, a) {
    const { resource, raw } = w.take(a, ({ resource }) => resource.kind.table) ?? {};
    if (resource) w.scopes.push({ resource, raw: resource.kind.table.scoped(raw) });
  },
  endScope(w, a) {
    const [{ resource, raw } = {}] = w.scopes.splice(a % w.scopes.length, 1);
    if (!resource) return;
    resource.owners--;
    raw[Symbol.dispose]();
  },
  chain: (w, a, b, inner) => w.handles.push(w.chain(pick([2, 62, 63, 64, 65, 130], a), b, inner)),
  openRegion: (w, a) => w.regions.push(w.openRegion(pick(w.kinds.filter(({ table }) => table), a))),
  adoptInRegion(w, a, _b, inner) {
    const region = pick(w.regions, a);
    if (region) w.handles.push(w.adopt(region.kind, inner, region));
  },
  /** A member that lets go of another, at the far end of a chain. */
  memberHoldsMember(w, a, b) {
    const region = pick(w.regions, a);
    if (!region) return;
    const held = w.adopt(region.kind, undefined, region);
    const head = w.chain(pick([1, 70], b), b, () => w.release(held));
    w.adopt(region.kind, () => w.release(head), region);
  },
  nestRegion(w, a, b) {
    const [outer, inner] = [pick(w.regions, a), pick(w.regions, b)];
    if (outer) w.adopt(outer.kind, () => w.close(inner), outer);
  },
  closeRegion: (w, a) => w.regions.length > 0 && w.close(pick(w.regions, a)),
  adoptNode: (w, _a, _b, inner) => w.handles.push(w.adopt(w.kinds.at(-1), inner)),
  link(w, a, b) {
    const owner = pick(w.handles.filter(linkable), a);
    if (!owner) return;
    const member = w.take(b, linkable);
    owner.resource.links.push(member.resource);
    member.resource.linkedFrom.push(owner.resource);
    owner.resource.kind.table.link(owner.raw, member.raw);
  },
  collect: (w) => w.collect(),
  putInPool(w, _a, _b, _inner, steps) {
    const object = { steps: [...steps] };
    w.idle.add(object);
    w.pool.put(object);
  },
  getFromPool: (w) => w.idle.delete(w.pool.get()),
};

const names = fc.constantFrom(...Object.keys(COMMANDS), "release", "release", "link", "adoptNode");
const stepsOf = (maxLength, inner) =>
  fc.array(fc.tuple(names, fc.nat(20), fc.nat(20), inner), { maxLength, size: "max" });

Deno.test("all the types together dispose each resource once, in its turn, whatever a dispose does", async () => {
  const programs = stepsOf(40, stepsOf(4, stepsOf(2, fc.constant([]))));
  const property = fc.property(programs, (steps) => {
    const world = new World();
    for (const step of steps) {
      world.run([step]);
      world.check();
    }
    world.end();
  });
  await fc.assert(property, { seed: 1, numRuns: 500 });
});
