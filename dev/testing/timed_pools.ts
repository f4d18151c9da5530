import { POOL_GUARANTEES } from "../../impls/contract.ts";

/** A pool that honours its settings. `fault` names its faults, joined by "and". */
export function timedPoolWith(fault = "") {
  const has = (name) => fault.split(" and ").includes(name);
  const open = (
    { max, create, destroy, validate, min = 0, idleTimeout, acquireTimeout, createTimeout },
  ) => {
    const [idle, waiters, checking, since] = [[], [], new Set(), new Map()];
    let [size, making, ending, swept] = [0, 0, 0, 0];
    let closed;
    const sweeper = idleTimeout && setInterval(sweep, idleTimeout / 4);
    const end = (resource) => destroy(resource).catch(() => {});

    function sweep() {
      const isOld = (resource) => Date.now() - since.get(resource) >= idleTimeout;
      if (has("sweeps only when all are idle") && idle.length < size) return;
      if (has("sweeps only from the newest") && idle.length > 0 && !isOld(idle.at(-1))) return;
      for (const resource of has("sweeps what it validates") ? [...checking].filter(isOld) : []) {
        end(resource);
      }
      for (const resource of idle.filter(isOld)) {
        if (size - making - (has("counts what it destroys") ? 0 : ending) > min) {
          swept += Number(has("closes beside a sweep's destroy"));
          drop(idle.splice(idle.indexOf(resource), 1)[0]).then(() => swept = 0);
        }
      }
    }

    async function drop(resource) {
      ending++;
      await end(resource);
      ending--, size--;
      update();
    }

    function offer(resource) {
      if (waiters.length > 0) return waiters[0].answer("resolve", resource);
      if (!has("counts idleness from creation") || !since.has(resource)) {
        since.set(resource, Date.now());
      }
      idle.push(resource);
    }

    async function make() {
      let isOver = false;
      const finish = (resource, error) => {
        if (isOver) return has("loses a late resource") || !resource ? undefined : end(resource);
        isOver = true, making--;
        clearTimeout(timer);
        if (resource) offer(resource);
        else size--, waiters[0]?.answer("reject", error);
        update();
      };
      const timer = createTimeout &&
        setTimeout(() => finish(undefined, new Error("too slow")), createTimeout);
      size++, making++;
      await create().then(finish, (error) => finish(undefined, error));
    }

    async function check(resource) {
      checking.add(resource);
      const isFit = await validate(resource).catch(() => false);
      checking.delete(resource);
      if (!isFit) drop(resource);
      else if (waiters.length > 0 || !has("forgets what it validated for a leaver")) {
        offer(resource);
      } else size--;
      update();
    }

    function update() {
      while (waiters.length > making + checking.size && (idle.length > 0 || size < max)) {
        idle.length > 0 ? check(idle.pop()) : make();
      }
      if (has("refills after close") && closed && size < min && !closed.refilled) {
        closed.refilled = make();
      }
      if (closed) idle.splice(0).forEach(drop);
      if (size <= swept) closed?.resolve();
    }

    return {
      acquire: () =>
        new Promise((resolve, reject) => {
          const giveUp = () =>
            (has("times the newest caller out") ? waiters.at(-1) : waiter)?.answer(
              "reject",
              new Error("waited too long"),
            );
          const timer = acquireTimeout && setTimeout(giveUp, acquireTimeout);
          const waiter = {
            answer(how, value) {
              if (!has("leaves a caller's timer pending")) clearTimeout(timer);
              if (waiters.includes(waiter)) waiters.splice(waiters.indexOf(waiter), 1);
              ({ resolve, reject })[how](value);
            },
          };
          waiters.push(waiter);
          update();
        }),
      release(resource) {
        if (!has("counts idleness from creation") || !since.has(resource)) {
          since.set(resource, Date.now());
        }
        idle.push(resource);
        update();
      },
      discard: drop,
      close() {
        closed ??= Promise.withResolvers();
        if (!has("keeps sweeping after close")) clearInterval(sweeper);
        while (waiters.length > 0) waiters[0].answer("reject", new Error("closed"));
        update();
        return closed.promise;
      },
    };
  };
  return {
    name: "timed",
    semantics: "pool",
    settings: ["min", "idleTimeout", "acquireTimeout", "createTimeout"]
      .concat(has("ignores validateTimeout") ? ["validateTimeout"] : []),
    open(options) {
      const pool = open(options);
      if (!has("keeps its abort listeners")) return pool;
      const acquireOrAbort = (
        signal,
      ) => (signal.addEventListener("abort", () => {}), pool.acquire());
      return { ...pool, acquireOrAbort };
    },
  };
}

/** For each fault, the rule that catches it and words of the failure. */
export const brokenTimedPools = Object.fromEntries([
  ["counts idleness from creation", "pool-idle-counts-from-release", "after its last release"],
  ["sweeps only when all are idle", "pool-idle-expires-beside-traffic", "within 10 idle time-outs"],
  ["sweeps only from the newest", "pool-idle-expires-beside-traffic", "within 10 idle time-outs"],
  ["sweeps what it validates", "pool-sweep-spares-the-busy", "while it is being validated"],
  ["counts what it destroys", "pool-keeps-its-minimum", "a sweep left it with 0"],
  ["refills after close", "pool-refill-keeps-to-the-limit", "the refill to stop at close"],
  ["times the newest caller out", "pool-caller-times-out", "of its 1500"],
  ["forgets what it validated for a leaver", "pool-caller-leaves-nothing-behind", "limit of 1"],
  ["loses a late resource", "pool-create-times-out", "arrived after its create had timed out"],
  ["loses a late resource", "pool-create-outlives-close", "was not destroyed"],
  ["keeps sweeping after close", "pool-timers-stop-at-close", "keep repeating"],
  ["leaves a caller's timer pending", "pool-leaves-no-timer", "pending timers"],
  ["ignores validateTimeout", "pool-validate-times-out", ""],
  ["", "pool-call-never-settles", "later callers to be served"],
  ["keeps its abort listeners", "pool-keeps-abort-listener", "listeners were left"],
  ["", "pool-fills-to-minimum", "with no caller yet"],
  ["", "pool-refills-after-loss", "after a discard"],
].map((
  [fault, fails, because],
) => [`a pool that ${fault || "is lazy"}, for ${fails}`, {
  fails,
  because,
  make: () => ({
    ...timedPoolWith(fault),
    guarantees: POOL_GUARANTEES.filter((id) => id === fails),
  }),
}]));
