import assert from "node:assert/strict";

/** A pool whose `habits` are all correct, and whose `fault`, if it has one, is not. */
export function poolWith(habits = {}, fault = "") {
  const {
    newestFirst,
    retryMs,
    skipsValidate,
    keepsNothing,
    pollMs,
    timeoutMs,
    mostWaiters,
    servesAtClose,
    eager,
    idleMs,
    loudDestroy,
  } = habits;
  const open = ({ max, create, destroy, validate }) => {
    const [idle, waiters] = [[], []];
    let [size, coming, lent, backingOff] = [0, 0, 0, false];
    let closed;
    const next = () => newestFirst ? waiters.pop() : waiters.shift();
    const leave = (waiter, error) => {
      if (waiters.includes(waiter)) waiters.splice(waiters.indexOf(waiter), 1);
      waiter.reject(error);
    };
    const changed = () => pollMs ? undefined : update();
    const poll = pollMs && setInterval(update, pollMs);

    async function drop(resource) {
      try {
        if (fault === "destroys twice at close" && closed) destroy(resource).catch(() => {});
        await destroy(resource);
      } catch (error) {
        if (loudDestroy) Promise.reject(error);
        if (fault === "a failed destroy costs a place") return;
        if (fault === "a failed destroy ends a close") closed?.reject(error);
      }
      size--;
      if (fault !== "no wake-up after a destroy" || closed) changed();
    }

    function offer(resource) {
      const waiter = next();
      if (waiter) lent++, waiter.resolve(resource);
      else if (closed && fault === "keeps what arrives after close") size--;
      else if (closed || keepsNothing) drop(resource);
      else keep(resource);
    }

    function keep(resource) {
      idle.push(resource);
      if (!idleMs) return;
      setTimeout(() => {
        const at = idle.indexOf(resource);
        if (at >= 0 || (fault === "evicts what is on loan" && !closed)) {
          drop(at >= 0 ? idle.splice(at, 1)[0] : resource);
        }
      }, idleMs);
    }

    async function make() {
      const countsLate = fault === "counts a create when it has finished";
      size += countsLate ? 0 : 1;
      coming++;
      try {
        const resource = await create();
        size += countsLate ? 1 : 0;
        coming--;
        offer(resource);
      } catch (error) {
        coming--;
        if (!countsLate && fault !== "a failed create costs a place") size--;
        if (retryMs) backingOff = !!setTimeout(() => (backingOff = false, update()), retryMs);
        else next()?.reject(error);
        if (fault === "no wake-up after a failed create" && !closed) return;
      }
      changed();
    }

    async function reuse(resource) {
      if (skipsValidate) return offer(resource);
      const uncounted = fault === "does not count what it validates" ? 1 : 0;
      coming++, size -= uncounted;
      const isFit = await validate(resource).catch(() =>
        fault === "takes a validate that threw for a pass"
      );
      coming--, size += uncounted;
      if (isFit || fault === "ignores validate") offer(resource);
      else drop(resource);
      changed();
    }

    function update() {
      while (waiters.length > coming && idle.length > 0) reuse(idle.pop());
      while (
        !backingOff && size < max && (waiters.length > coming || (eager && !closed && size === 0))
      ) make();
      if (closed) idle.splice(0).forEach(drop);
      if (fault === "closes as soon as its destroys have begun" && lent + coming === 0) {
        closed?.resolve();
      }
      if (
        !closed || (fault === "closes with loans out" ? size > lent : size > 0) ||
        (servesAtClose && waiters.length > 0)
      ) return;
      clearInterval(poll);
      closed.resolve();
    }

    function acquire(signal) {
      if (closed) return Promise.reject(new Error("closed"));
      if (waiters.length - coming >= mostWaiters && size === max) {
        return Promise.reject(new Error("too many wait"));
      }
      const waiter = Promise.withResolvers();
      waiters.push(waiter);
      if (timeoutMs) {
        const timer = setTimeout(() => leave(waiter, new Error("timed out")), timeoutMs);
        waiter.promise.catch(() => {}).then(() => clearTimeout(timer));
      }
      signal?.addEventListener("abort", () => {
        if (fault === "an abort leaves its waiter in the queue") waiter.reject(signal.reason);
        else if (fault === "an abort removes whoever is first") next()?.reject(signal.reason);
        else if (fault === "a late abort removes another waiter") {
          waiters.splice(waiters.indexOf(waiter), 1), waiter.reject(signal.reason);
        } else if (fault !== "an abort is ignored during a create" || coming === 0) {
          leave(waiter, signal.reason);
        }
      });
      changed();
      return waiter.promise;
    }

    return {
      acquire: () => acquire(),
      acquireOrAbort: acquire,
      release(resource) {
        lent--;
        if (fault === "hands over late, and lends meanwhile" && waiters.length > 0) {
          const waiter = next();
          idle.push(resource);
          return void Promise.resolve().then(() => {}).then(
            () => (idle.pop(), lent++, waiter.resolve(resource)),
          );
        }
        if (keepsNothing) return void drop(resource);
        keep(resource);
        if (fault === "keeps a resource twice") keep(resource);
        if (fault !== "no wake-up after a release" || closed) changed();
      },
      discard: (resource) => (lent--, drop(resource)),
      close() {
        closed ??= Promise.withResolvers();
        if (fault === "forgets its waiters at close") waiters.length = 0;
        if (!servesAtClose) waiters.splice(0).forEach(({ reject }) => reject(new Error("closed")));
        changed();
        return closed.promise;
      },
    };
  };
  return { name: "made-up", semantics: "pool", open };
}

export const HABITS = {
  "has no special habit": {},
  "serves the newest first": { newestFirst: true },
  "tries a failed create again after a pause": { retryMs: 200, timeoutMs: 30_000 },
  "does not validate": { skipsValidate: true },
  "keeps nothing idle": { keepsNothing: true },
  "does everything on a timer": { pollMs: 100 },
  "times callers out soon": { timeoutMs: 50 },
  "polls and times callers out": { pollMs: 25, timeoutMs: 1000 },
  "refuses a third waiter": { mostWaiters: 2 },
  "serves its waiters before it closes": { servesAtClose: true },
  "keeps one resource ready, and evicts idle ones": { eager: true, idleMs: 5000, retryMs: 10 },
  "leaves the errors of destroy uncaught": { loudDestroy: true },
};

const broken = (fails, because, habits = {}) => ({ fails, because, habits });
const FAULTS = {
  "keeps a resource twice": broken("pool-lends-and-takes-back", ""),
  "counts a create when it has finished": broken("pool-limit-counts-creates", "its limit of 1"),
  "does not count what it validates": broken("pool-limit-counts-validations", "its limit of 1"),
  "no wake-up after a release": broken(
    "pool-release-wakes-waiter",
    "until it timed out, after 80 ms",
    { timeoutMs: 80 },
  ),
  "hands over late, and lends meanwhile": broken(
    "pool-release-races-acquire",
    "one borrower at a time",
    { skipsValidate: true },
  ),
  "a failed create costs a place": broken("pool-failed-create-frees-place", "beside a free place"),
  "no wake-up after a failed create": broken(
    "pool-failed-create-wakes-next",
    "until it timed out",
    { timeoutMs: 500 },
  ),
  "ignores validate": broken("pool-invalid-resource-is-replaced", "after validate had failed it"),
  "takes a validate that threw for a pass": broken(
    "pool-validate-throws",
    "after validate had thrown",
  ),
  "no wake-up after a destroy": broken("pool-discard-wakes-waiter", "until it timed out", {
    timeoutMs: 30_000,
  }),
  "a failed destroy costs a place": broken(
    "pool-failed-destroy-frees-place",
    "beside a free place",
  ),
  "an abort removes whoever is first": broken(
    "pool-abort-touches-no-other",
    "waiter 2 to be served, or to wait",
  ),
  "an abort leaves its waiter in the queue": broken(
    "pool-abort-touches-no-other",
    "which no caller holds",
  ),
  "an abort is ignored during a create": broken("pool-abort-during-create", "it was served later"),
  "a late abort removes another waiter": broken("pool-abort-after-service", "to be served"),
  "forgets its waiters at close": broken("pool-close-answers-waiters", "until it timed out", {
    timeoutMs: 30_000,
  }),
  "closes with loans out": broken("pool-close-waits-for-loans", "while resource 1 was on loan"),
  "closes as soon as its destroys have begun": broken(
    "pool-close-waits-for-destroys",
    "still being destroyed",
  ),
  "keeps what arrives after close": broken("pool-close-during-create", "was not destroyed"),
  "destroys twice at close": broken("pool-close-during-validate", "destroyed again"),
  "a failed destroy ends a close": broken(
    "pool-close-survives-failed-destroy",
    "still being destroyed",
  ),
  "evicts what is on loan": broken("pool-time-out-loses-nothing", "destroyed", { idleMs: 5000 }),
};

export const brokenPools = {
  ...Object.fromEntries(
    Object.entries(FAULTS).map((
      [fault, { habits, ...rest }],
    ) => [`a pool: ${fault}`, { ...rest, make: () => poolWith(habits, fault) }]),
  ),
  "a pool that serves the newest first": {
    fails: "pool-serves-in-order",
    because: "order of service",
    make: () => poolWith({ newestFirst: true }),
  },
  "a pool whose abort overtakes a loan that is on its way": {
    fails: "pool-abort-races-validate",
    because: "which no caller holds",
    make: () => ({
      ...poolWith(),
      open(options) {
        const pool = poolWith().open(options);
        const acquireOrAbort = (signal) =>
          new Promise((resolve, reject) => {
            pool.acquireOrAbort(signal).then(resolve, reject);
            signal.addEventListener("abort", reject);
          });
        return { ...pool, acquireOrAbort };
      },
    }),
  },
  "a pool whose close gives up when an earlier destroy fails": {
    fails: "pool-close-meets-failing-destroy",
    because: "still being destroyed",
    make: () => poolWith({}, "a failed destroy ends a close"),
  },
  "a pool that takes a resource back twice": {
    fails: "pool-double-release",
    because: "one borrower at a time",
    make: () => poolWith(),
  },
  "a pool that ignores a close while it has loans": {
    fails: "pool-acquire-after-close",
    because: "rejected at once",
    make: () => ({
      ...poolWith(),
      open: (options) => ({ ...poolWith().open(options), close: () => new Promise(() => {}) }),
    }),
  },
  "a pool that looks through its queue for each caller": {
    fails: "pool-cost-grows-with-queue",
    because: "times as long",
    make: () => ({
      ...poolWith(),
      open(options) {
        const [pool, waiting] = [poolWith().open(options), new Set()];
        const acquire = () => {
          const promise = pool.acquire();
          for (const other of waiting.add(promise)) assert.ok(other);
          return promise.finally(() => waiting.delete(promise));
        };
        return { acquire, release: pool.release, close: pool.close };
      },
    }),
  },
};
