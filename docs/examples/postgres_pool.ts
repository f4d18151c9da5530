import pg from "pg";
import { AsyncPool } from "../../mod.ts";

/** A pool of PostgreSQL connections that recovers when the server restarts. */
export function openPool(
  config: pg.ClientConfig,
  onError: (error: unknown) => void,
): AsyncPool<pg.Client> {
  return new AsyncPool({
    limit: 10,
    min: 2,
    idleTimeout: 30_000,
    maxLifetime: 30 * 60_000,
    acquireTimeout: 5000,
    createTimeout: 2000,
    maxWaiting: 1000,
    async create() {
      const client = new pg.Client(config);
      // A client whose server has gone emits an error, even while it is idle.
      client.on("error", onError);
      await client.connect();
      return client;
    },
    validate: async (client) => !!await client.query("select 1"),
    deleter: (client) => client.end(),
    onError,
  });
}

export async function query(pool: AsyncPool<pg.Client>, text: string): Promise<unknown[]> {
  using loan = await pool.acquire();
  return (await loan.get().query(text)).rows;
}
