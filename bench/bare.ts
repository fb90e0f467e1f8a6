/** The reference: a Fastify route that does nothing. It says where it listens as `canmigrate serve` does. */
import Fastify from 'fastify';

const app = Fastify();
app.get('/', () => ({ hello: 'world' }));
console.error(`bare is serving ${await app.listen({ host: '127.0.0.1', port: 0 })}, and nothing else`);
