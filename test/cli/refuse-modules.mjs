/** Given to `node --import`, it makes loading any package that REFUSED_PACKAGES matches an error. */
import { register } from 'node:module';
import { isMainThread } from 'node:worker_threads';

if (isMainThread) register(import.meta.url);

export async function resolve(specifier, context, next) {
  const resolved = await next(specifier, context);
  if (new RegExp(`/node_modules/(${process.env.REFUSED_PACKAGES})/`).test(resolved.url))
    throw new Error(`refused to load ${specifier}`);
  return resolved;
}
