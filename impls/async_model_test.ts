/** Random programs over the async types together, against a model that only counts owners and loans. */
import assert from "node:assert/strict";
import * as fc from "fast-check";
import { AsyncPool, AsyncShared, AsyncSharedMap } from "../mod.ts";
import { advance, eventLoopTurn, installClock, stopClock } from "../sandbox/fake_clock.ts";

const take = (items, n) => items.splice(n % items.length, 1)[0];

class World {
  resources = [];
  /** Owners and loans, each with the way to end it. */
  held = [];
  /** The creates and disposes that have begun. The program says when each ends. */
  pending = [];
  faults = [];
  map = new AsyncSharedMap();
  isClosed = false;

  constructor(settings) {
    this.isTimed = Object.keys(settings).some((name) => /Timeout|Lifetime/.test(name));
    this.pool = new AsyncPool({
      limit: 3,
      create: () => this.later(() => this.resource("pooled")),
      onError() {},
      ...settings,
    });
  }

  later(result) {
    return new Promise((resolve, reject) =>
      this.pending.push((fails) => fails ? reject(new Error("failed")) : resolve(result()))
    );
  }

  /** Its dispose ends `member`, which it holds until then. */
  resource(kind, member) {
    const resource = {
      kind,
      owners: 0,
      disposals: 0,
      [Symbol.asyncDispose]: async () => {
        if (resource.disposals++ > 0 || resource.owners > 0) {
          this.faults.push(`a ${kind} one went twice, or with an owner`);
        }
        if (member) this.end(member);
        await this.later(() => {});
      },
    };
    this.resources.push(resource);
    return resource;
  }

  hold(raw) {
    const resource = raw.get();
    if (resource.disposals > 0 || (resource.kind === "pooled" && resource.owners > 0)) {
      this.faults.push("given when it was not free");
    }
    resource.owners++;
    this.held.push({ raw, resource });
  }

  end({ raw, resource }, discards) {
    resource.owners--;
    Promise.resolve(discards && raw.discard ? raw.discard() : raw.release()).catch(() => {});
  }

  check() {
    assert.deepEqual(this.faults, []);
    for (const { raw, resource } of this.held) assert.equal(raw.useCount ?? 1, resource.owners);
    const pooled = this.resources.filter(({ kind }) => kind === "pooled");
    assert.equal(this.pool.lent, pooled.filter(({ owners }) => owners > 0).length);
    assert.equal(
      this.pool.idle + this.pool.lent,
      pooled.filter(({ disposals }) => disposals === 0).length,
    );
    assert.ok(this.pool.size <= 3);
    if (this.pool.idle > 0) assert.ok(this.pool.waiting <= (this.isTimed ? 0 : this.pool.creating));
    for (const { kind, owners, disposals } of this.resources) {
      if (kind !== "pooled") assert.equal(disposals, Number(owners === 0));
    }
  }
}

const COMMANDS = {
  adopt: (w, n) =>
    w.hold(AsyncShared.adopt(w.resource("shared", n % 2 ? take(w.held, n) : undefined))),
  copy: (w, n) =>
    w.held[n % w.held.length]?.raw.copy && w.hold(w.held[n % w.held.length].raw.copy()),
  byKey: (w, n) =>
    w.map.acquire(n % 2, () => w.later(() => w.resource("keyed"))).then(
      (owner) => w.hold(owner),
      () => {},
    ),
  borrow: (w, n) =>
    w.pool.acquire(n % 3 ? undefined : AbortSignal.timeout(50)).then(
      (loan) => w.hold(loan),
      () => {},
    ),
  end: (w, n) => w.held.length > 0 && w.end(take(w.held, n), n % 4 === 0),
  settle: (w, n) => take(w.pending, n)?.(n % 5 === 0),
  wait: (_, n) => advance(20 * n),
};

Deno.test("the async types together dispose each resource once, and only when nobody holds it", async () => {
  await eventLoopTurn();
  using _clock = installClock();
  using _stopped = stopClock();
  const settings = fc.record(
    {
      min: fc.nat(3),
      idleTimeout: fc.constant(100),
      acquireTimeout: fc.constant(150),
      createTimeout: fc.constant(80),
      maxLifetime: fc.constant(300),
      maxWaiting: fc.nat(2),
    },
    { requiredKeys: [] },
  );
  const steps = fc.array(
    fc.tuple(fc.constantFrom(...Object.keys(COMMANDS), "settle", "borrow", "end"), fc.nat(20)),
    { maxLength: 40, size: "max" },
  );
  const property = fc.asyncProperty(settings, steps, async (settings, steps) => {
    const world = new World(settings);
    for (const [name, n] of steps) {
      COMMANDS[name](world, n);
      await eventLoopTurn();
      world.check();
    }
    world.pool.close().then(() => world.isClosed = true);
    do {
      for (const each of world.held.splice(0)) world.end(each);
      for (const settle of world.pending.splice(0)) settle();
      await eventLoopTurn();
    } while (world.held.length + world.pending.length > 0);
    world.check();
    assert.deepEqual([
      world.isClosed,
      world.map.size,
      world.resources.filter(({ disposals }) => disposals !== 1),
    ], [true, 0, []]);
  });
  await fc.assert(property, { seed: 1, numRuns: 300 });
});
