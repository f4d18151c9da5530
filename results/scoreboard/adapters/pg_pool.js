import { EventEmitter } from "node:events";
import Pool from "pg-pool";

export default {
  name: "pg-pool",
  semantics: "pool",
  open({ max, create, destroy }) {
    const clients = new WeakMap();
    // In place of pg's client: connecting creates a resource, and ending destroys it.
    class Client extends EventEmitter {
      _queryable = true;

      connect(done) {
        create().then((resource) => {
          clients.set(this.resource = resource, this);
          done();
        }, done);
      }

      end(done) {
        destroy(this.resource).then(() => done(), () => done());
      }
    }
    const pool = new Pool({ max, Client });
    return {
      acquire: () => pool.connect().then((client) => client.resource),
      release: (resource) => clients.get(resource).release(),
      discard: (resource) => clients.get(resource).release(true),
      close: () => pool.end(),
    };
  },
};
