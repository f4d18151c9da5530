/** Makers of conforming implementations with keys, deferred disposal and async disposal. */
import { counted, dispose, join } from "./sound.ts";

/** `base` with `acquire`. The key is given up when the dispose begins. */
export function keyed(base = counted(), { keyOf = (key) => key, ...changes } = {}) {
  const table = new Map();
  return {
    ...base,
    _table: table,
    _forget: (key, handle) => table.get(key) === handle && table.delete(key),
    _isLive: (block) => block.owners > 0,
    acquire(given, make) {
      const key = keyOf(given);
      if (table.has(key) && this._isLive(table.get(key).block)) return join(table.get(key));
      const handle = this.adoptWith(make(), (resource) => this._close(key, handle, resource));
      table.set(key, handle);
      return handle;
    },
    _close(key, handle, resource) {
      this._forget(key, handle);
      dispose(resource);
    },
    ...changes,
  };
}

/** Disposal waits until `schedule` calls back, or else for `settle`. */
export function deferring(schedule, changes = {}) {
  const waiting = [];
  return counted({
    disposal: "deferred",
    _waiting: waiting,
    _free(block) {
      if (waiting.push(block) === 1) schedule?.(() => this._flush());
    },
    _flush() {
      for (const block of waiting.splice(0)) {
        try {
          this._end(block);
        } catch {
          // The error of a deferred dispose may be dropped.
        }
      }
    },
    _end(block) {
      if (block.owners > 0 || block.gone) return;
      block.gone = true;
      block.deleter(block.resource);
    },
    ...schedule ? {} : {
      settle() {
        this._flush();
      },
    },
    ...changes,
  });
}

export const reviving = { lock: (weak) => weak.block.gone ? undefined : join(weak) };

export const disposeSlowly = (resource) => resource[Symbol.asyncDispose]();

/** Every call awaits `pause` at some point. With `waits`, a key's successor waits for its dispose. */
export function asynchronous({ pause = () => {}, waits = false, ...changes } = {}) {
  const table = new Map();
  return {
    name: "asynchronous",
    semantics: "shared",
    disposal: "async",
    _table: table,
    async adopt(resource) {
      await pause();
      return { owners: 1, resource };
    },
    get: (box) => box.resource,
    async copy(box) {
      await pause();
      box.owners++;
      return box;
    },
    async release(box) {
      if (--box.owners === 0) await (box.ending = this._free(box));
    },
    async _free(box) {
      if (!waits) table.delete(box.key);
      try {
        await pause();
        await disposeSlowly(box.resource);
      } finally {
        if (waits) table.delete(box.key);
      }
    },
    async acquire(key, make) {
      while (table.get(key)?.ending) await table.get(key).ending.catch(() => {});
      if (!table.has(key)) {
        const fresh = { owners: 0, key };
        table.set(key, fresh);
        fresh.made = Promise.resolve().then(make).then((resource) => fresh.resource = resource);
        fresh.made.catch(() => table.delete(key));
      }
      return this._join(table.get(key));
    },
    async _join(box) {
      box.owners++;
      await box.made;
      return box;
    },
    ...changes,
  };
}
