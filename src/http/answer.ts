/** Answers that take a fleet-wide computation: queued, run in slices, and dropped when their client has gone. */
import type { FastifyReply } from 'fastify';
import type { z } from 'zod';
import type { Work } from '../fleet/work.ts';
import { tryLater } from './problem.ts';
import { jsonText, type ZodTypes } from './route.ts';
import { inSlices } from './slices.ts';

/** What a handler may answer for a schema. */
export type Answer<Schema extends z.ZodType> = (ZodTypes & { readonly schema: Schema })['serializer'];

/** Each running computation holds a view of the fleet, so their number bounds the memory that they take. */
const MAX_RUNNING = 4;
const MAX_WAITING = 256;
const CHUNK_LENGTH = 1 << 16;

let running = 0;
const waiting: (() => void)[] = [];

/** Waits for a place, and only then calls `start`, so that the work sees the fleet as it is by then. */
export async function queued<Result>(start: () => Work<Result>, signal?: AbortSignal): Promise<Result> {
  if (waiting.length >= MAX_WAITING)
    throw tryLater(503, 'too-busy', 'too many fleet-wide questions are waiting');
  if (running < MAX_RUNNING) running += 1;
  else await new Promise<void>((resolve) => waiting.push(resolve));
  try {
    signal?.throwIfAborted();
    return await inSlices(start(), signal);
  } finally {
    const next = waiting.shift();
    if (next) next();
    else running -= 1;
  }
}

/** `JSON.stringify`, with a pause between the items of the answer's lists. */
function* serialise(answer: object): Work<Buffer> {
  const chunks: Buffer[] = [];
  let text = '{';
  const members = Object.entries(answer).filter(([, value]) => value !== undefined);
  for (const [position, [name, value]] of members.entries()) {
    text += `${position > 0 ? ',' : ''}${JSON.stringify(name)}:${Array.isArray(value) ? '[' : JSON.stringify(value)}`;
    if (!Array.isArray(value)) continue;
    for (const [index, item] of value.entries()) {
      text += `${index > 0 ? ',' : ''}${JSON.stringify(item)}`;
      if (text.length < CHUNK_LENGTH) continue;
      chunks.push(Buffer.from(text));
      text = '';
      yield;
    }
    text += ']';
  }
  return Buffer.concat([...chunks, Buffer.from(`${text}}`)]);
}

/** Return this from a handler. `start` runs without a pause up to its first `yield`: read the fleet there. */
export async function answerInSlices(reply: FastifyReply, start: () => Work<object>): Promise<never> {
  const gone = new AbortController();
  reply.raw.once('close', () => gone.abort());
  const json = await queued(function* () {
    return yield* serialise(yield* start());
  }, gone.signal);
  // The work's return type has been checked in the place of the handler's.
  return jsonText<never>(reply, json);
}
