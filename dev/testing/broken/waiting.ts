/** Faults of keys, deferred disposal and async disposal. */
import { counted, dispose, join } from "../sound.ts";
import { asynchronous, deferring, disposeSlowly, keyed, reviving } from "../waiting.ts";
import { slip } from "./slip.ts";

const onTimer = (flush) => setTimeout(flush, 60_000);

export const waiting = {
  "a hit is not counted": slip("key-shares-resource", "the count to be 2, but it was 1", () => {
    const sound = keyed();
    return { ...sound, acquire: (key, make) => sound._table.get(key) ?? sound.acquire(key, make) };
  }),
  "a key outlives a dispose that throws": slip(
    "key-is-free-after-dispose",
    "get to give a successor, but it gave the faulty resource",
    () =>
      keyed(counted(), {
        _isLive: () => true,
        _close(key, handle, resource) {
          dispose(resource);
          this._forget(key, handle);
        },
      }),
  ),
  "an old dispose takes its successor's key": slip(
    "acquire-during-dispose",
    "for a free key, but it was called while the key had a resource",
    () =>
      keyed(counted(), {
        _close(key, _handle, resource) {
          dispose(resource);
          this._table.delete(key);
        },
      }),
  ),
  "keys are normalized": slip(
    "any-string-is-a-key",
    'to give the resource of "é", but it gave the resource of "é"',
    () => keyed(counted(), { keyOf: (key) => key.normalize() }),
  ),
  "the error of a make is remembered": slip(
    "failed-make-frees-key",
    "every call to return, but one threw Error: make failed",
    () => {
      const [sound, errors] = [keyed(), new Map()];
      return {
        ...sound,
        acquire(key, make) {
          if (errors.has(key)) throw errors.get(key);
          try {
            return sound.acquire(key, make);
          } catch (error) {
            errors.set(key, error);
            throw error;
          }
        },
      };
    },
  ),
  "the current key is one variable": slip(
    "make-and-dispose-use-other-keys",
    "get to give the texture, but it gave the material",
    () => {
      const sound = keyed();
      let current;
      return {
        ...sound,
        acquire(key, make) {
          const handle = sound.acquire(current = key, make);
          if (current !== key) sound._table.set(current, handle);
          return handle;
        },
      };
    },
  ),
  "old keys are evicted": slip(
    "many-keys",
    "for a free key, but it was called while the key had a resource",
    () => {
      const sound = keyed();
      return {
        ...sound,
        acquire(key, make) {
          if (sound._table.size > 1000) sound._table.delete(sound._table.keys().next().value);
          return sound.acquire(key, make);
        },
      };
    },
  ),

  "settle has a budget": slip(
    "settle-disposes-all-that-waits",
    "waiting resource 1001 to be disposed, but it was not",
    () =>
      deferring(undefined, {
        settle() {
          for (const block of this._waiting.splice(0, 1000)) this._end(block);
        },
      }),
  ),
  "an error ends the flush": slip(
    "deferred-error-stops-nothing",
    "waiting resource 3 to be disposed, but it was not",
    () =>
      deferring(onTimer, {
        _flush() {
          for (const block of this._waiting.splice(0)) this._end(block);
        },
      }),
  ),
  "a waiting block is handed out again": slip(
    "waiting-storage-is-not-reused",
    "the waiting resource to be disposed, but it was not",
    () =>
      deferring(onTimer, {
        adoptWith(resource, deleter) {
          return {
            block: Object.assign(this._waiting[0] ?? {}, { owners: 1, resource, deleter }),
            gives: resource,
          };
        },
      }),
  ),
  "a revived resource is disposed all the same": slip(
    "lock-revives-or-expires",
    "the revived resource to be alive, but it was disposed",
    () =>
      deferring(onTimer, {
        weak: reviving,
        _end(block) {
          block.gone = true;
          block.deleter(block.resource);
        },
      }),
  ),
  "a late dispose takes its successor's key": slip(
    "acquire-revives-or-replaces",
    "for a free key, but it was called while the key had a resource",
    () =>
      keyed(deferring(onTimer), {
        _forget(key) {
          this._table.delete(key);
        },
      }),
  ),

  "release does not wait": slip(
    "release-waits-for-dispose",
    "disposed, but the call settled before the dispose had finished",
    () =>
      asynchronous({
        release(box) {
          if (--box.owners === 0) this._free(box).catch(() => {});
        },
      }),
  ),
  "the count is read after a wait": slip(
    "overlapping-releases",
    "the slow resource to be disposed once, but it was disposed again",
    () =>
      asynchronous({
        async release(box) {
          box.owners--;
          await null;
          if (box.owners === 0) await this._free(box);
        },
      }),
  ),
  "a copy writes back an old count": slip(
    "copy-overlaps-release",
    "the resource to be alive, but it was disposed",
    () =>
      asynchronous({
        async copy(box) {
          const owners = box.owners;
          await null;
          box.owners = owners + 1;
          return box;
        },
      }),
  ),
  "all releases await the latest dispose": slip(
    "overlapping-disposes",
    "every call to return, but one threw Error: dispose 3 failed",
    () => {
      let latest;
      return asynchronous({
        async release(box) {
          if (--box.owners > 0) return;
          (latest = this._free(box)).catch(() => {});
          await null;
          await latest;
        },
      });
    },
  ),
  "a waiter counts only once it has heard": slip(
    "acquires-share-one-make",
    "the key's resource to be alive, but it was disposed",
    () =>
      asynchronous({
        async _join(box) {
          const first = box.owners === 0 && ++box.owners;
          await box.made;
          if (!first) {
            await new Promise((resolve) => setTimeout(resolve));
            box.owners++;
          }
          return box;
        },
      }),
  ),
  "waiters never hear of a failed make": slip(
    "failed-make-reaches-every-waiter",
    '") to settle, but it never settled',
    () =>
      asynchronous({
        async _join(box) {
          await (box.owners++ === 0
            ? box.made
            : new Promise((resolve) => box.made.then(resolve, () => {})));
          return box;
        },
      }),
  ),
  "a key stays taken while its resource closes": slip(
    "acquire-overlaps-dispose",
    "get to give the successor, but it gave the dying resource",
    () =>
      asynchronous({
        async release(box) {
          if (--box.owners === 0) {
            await disposeSlowly(box.resource).finally(() => this._table.delete(box.key));
          }
        },
      }),
  ),
  "a key is given up a moment late": slip(
    "acquire-follows-release",
    "the released resource to be alive",
    () =>
      asynchronous({
        async release(box) {
          if (--box.owners > 0) return;
          await null;
          await this._free(box);
        },
      }),
  ),
  "disposes wait in one line": slip(
    "dispose-releases-children",
    "the promise of release to settle, but it never settled",
    () => {
      let line = Promise.resolve();
      return asynchronous({ _free: (box) => line = line.then(() => disposeSlowly(box.resource)) });
    },
  ),
  "both disposes are called": slip(
    "scope-exit-disposes",
    "the resource to be disposed once, but it was disposed again",
    () =>
      asynchronous({
        _free: ({ resource }) => disposeSlowly(resource).then(() => dispose(resource)),
      }),
  ),
  "late disposal is not declared": slip(
    "scope-exit-disposes",
    'not until later; if that is meant, declare disposal: "deferred"',
    () => deferring(onTimer, { disposal: undefined }),
  ),
  "promises are not declared": slip(
    "scope-exit-disposes",
    'returned a promise; if that is meant, declare disposal: "async"',
    () => counted({ adopt: (r) => Promise.resolve(join(counted().adopt(r))) }),
  ),
};
