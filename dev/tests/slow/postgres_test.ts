import assert from "node:assert/strict";
import { existsSync, readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { openPool, query } from "../../../docs/examples/postgres_pool.ts";
import { succeed, which } from "../../testing/run.ts";

const DEBIAN = "/usr/lib/postgresql";
const bin = existsSync(DEBIAN)
  ? join(DEBIAN, readdirSync(DEBIAN).at(-1), "bin")
  : dirname(which("initdb") ?? "/none/initdb");
const isMissing = !existsSync(join(bin, "initdb"));

Deno.test({
  name:
    `the docs' pool recovers when PostgreSQL restarts under load, and leaves no connection open${
      isMissing ? " (skipped: initdb not found)" : ""
    }`,
  ignore: isMissing,
  async fn() {
    await using cleanUp = new AsyncDisposableStack();
    const folder = cleanUp.adopt(
      Deno.makeTempDirSync(),
      (path) => Deno.remove(path, { recursive: true }),
    );
    // PostgreSQL refuses to run as root.
    const asUser = Deno.uid() === 0 ? ["runuser", "-u", "nobody", "--"] : [];
    if (asUser.length > 0) await succeed("chown", ["nobody", folder]);
    const server = (program, ...args) => {
      const [command, ...words] = [
        ...asUser,
        join(bin, program),
        "-D",
        join(folder, "data"),
        ...args,
      ];
      return succeed(command, words, { cwd: folder });
    };
    await server("initdb", "--auth=trust", "--username=test", "--no-sync");
    const probe = Deno.listen({ hostname: "127.0.0.1", port: 0 });
    const { port } = probe.addr;
    probe.close();
    const control = (action) =>
      server(
        "pg_ctl",
        "-w",
        "-m",
        "fast",
        "-l",
        join(folder, "log"),
        "-o",
        `-h 127.0.0.1 -p ${port} -k ${folder} -F`,
        action,
      );
    await control("start");
    cleanUp.defer(() => control("stop"));

    const config = { host: "127.0.0.1", port, user: "test", database: "postgres" };
    const pool = openPool({ ...config, application_name: "under load" }, () => {});
    const counts = { served: 0, failed: 0 };
    let isBusy = true;
    const callers = Array.from({ length: 30 }, async () => {
      while (isBusy) {
        await query(pool, "select pg_sleep(0.002)").then(
          () => counts.served++,
          () => (counts.failed++, sleep(10)),
        );
      }
    });
    const serve = async (more) => {
      const goal = counts.served + more;
      for (let tries = 0; counts.served < goal && tries < 3000; tries++) await sleep(10);
      assert.ok(counts.served >= goal, JSON.stringify(counts));
    };
    try {
      await serve(200);
      await control("restart");
      await serve(200);
      const { failed } = counts;
      await serve(200);
      assert.ok(failed > 0 && counts.failed === failed, JSON.stringify(counts));
    } finally {
      isBusy = false;
      await Promise.all(callers);
      await pool.close();
    }

    await using watcher = openPool(config, () => {});
    const open = async () =>
      (await query(watcher, "select 1 from pg_stat_activity where application_name = 'under load'"))
        .length;
    for (let tries = 0; await open() > 0 && tries < 100; tries++) await sleep(20);
    assert.equal(await open(), 0);
  },
});
