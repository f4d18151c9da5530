import { EventEmitter } from "node:events";
import Pool from "pg-pool";

export default {
  name: "pg-pool",
  semantics: "pool",
  settings: ["min", "idleTimeout", "acquireTimeout"],
  open({ max, create, destroy, skipValidation, min, idleTimeout, acquireTimeout }) {
    const clients = new WeakMap();
    // In place of pg's client: connecting creates a resource, and ending destroys it.
    class Client extends EventEmitter {
      _queryable = true;

      connect(done) {
        this.connecting = done;
        create().then((resource) => {
          if (!this.connecting) return destroy(resource).catch(() => {});
          clients.set(this.resource = resource, this);
          this.#connected();
        }, (error) => this.#connected(error));
      }

      // As in pg, ending a client that is still connecting fails its connect.
      end(done = () => {}) {
        if (this.connecting) return this.#connected(new Error("Connection terminated"));
        destroy(this.resource).then(() => done(), () => done());
      }

      isConnected() {
        return !this.connecting;
      }

      #connected(error) {
        const done = this.connecting;
        this.connecting = undefined;
        done?.(error);
      }
    }
    // Its idle time-out is 10 s unless it is given, and 0 switches it off.
    const idleTimeoutMillis = skipValidation ? 0 : idleTimeout;
    const pool = new Pool({
      max,
      min,
      Client,
      idleTimeoutMillis,
      connectionTimeoutMillis: acquireTimeout,
    });
    return {
      acquire: () => pool.connect().then((client) => client.resource),
      release: (resource) => clients.get(resource).release(),
      discard: (resource) => clients.get(resource).release(true),
      close: () => pool.end(),
    };
  },
};
