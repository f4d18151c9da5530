import assert from "node:assert/strict";
import { once } from "node:events";
import { connect, createServer } from "node:net";
import { AsyncPool } from "./async_pool.ts";

/** A loopback server that greets and answers pings, except on the connections in `deaf` or while `isDown`. */
async function server() {
  const state = { sockets: [], deaf: new Set(), isDown: false };
  const listener = createServer((socket) => {
    state.sockets.push(socket.on("error", () => {}));
    if (!state.isDown) socket.write("hello");
    socket.on("data", () => state.isDown || state.deaf.has(socket) || socket.write("pong"));
  }).listen(0, "127.0.0.1");
  await once(listener, "listening");
  const errors = [];
  const clients = [];
  const pool = (options) =>
    new AsyncPool({
      limit: 3,
      async create(signal) {
        const socket = connect(listener.address().port, "127.0.0.1");
        clients.push(socket);
        await once(socket, "data", { signal }).catch((error) => {
          socket.destroy();
          throw error;
        });
        return socket;
      },
      validate: (
        socket,
        signal,
      ) => (socket.write("ping"), once(socket, "data", { signal }).then(() => true)),
      deleter: (socket) => void socket.destroy(),
      onError: ({ name }) => errors.push(name),
      ...options,
    });
  return Object.assign(state, {
    pool,
    errors,
    clients,
    async [Symbol.asyncDispose]() {
      for (const socket of state.sockets) socket.destroy();
      await new Promise((resolve) => listener.close(resolve));
    },
  });
}

Deno.test("AsyncPool: a connection that stops answering is replaced after validateTimeout", async () => {
  await using far = await server();
  const pool = far.pool({ validateTimeout: 100 });
  const first = await pool.acquire();
  const dead = first.get();
  await first.release();
  far.deaf.add(far.sockets[0]);
  const second = await pool.acquire();
  assert.notEqual(second.get(), dead);
  await second.release();
  await pool.close();
  assert.deepEqual([far.errors, dead.destroyed], [["ValidateTimeoutError"], true]);
});

Deno.test("AsyncPool: with no time-out, close cancels a ping and a connect that get no answer", async () => {
  await using far = await server();
  const pool = far.pool();
  await (await pool.acquire()).release();
  far.isDown = true;
  const callers = [pool.acquire(), pool.acquire()].map((each) =>
    each.then(() => "served", () => "refused")
  );
  while (far.sockets.length < 2) await new Promise((resolve) => setTimeout(resolve, 5));
  await pool.close();
  assert.deepEqual(await Promise.all(callers), ["refused", "refused"]);
  assert.deepEqual(far.clients.map(({ destroyed }) => destroyed), [true, true]);
});

Deno.test("AsyncPool: a validate whose caller has gone holds up no other caller", async () => {
  await using far = await server();
  const pool = far.pool();
  await (await pool.acquire()).release();
  far.deaf.add(far.sockets[0]);
  await assert.rejects(pool.acquire({ signal: AbortSignal.timeout(20) }));
  await (await pool.acquire()).release();
  await pool.close();
  assert.deepEqual(far.clients.map(({ destroyed }) => destroyed), [true, true]);
});
