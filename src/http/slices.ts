/** Runs long work beside the requests that a scheduler is waiting on. */
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Work } from '../fleet/work.ts';

const SLICE_MS = 4;

let lastInLine: Promise<void> = Promise.resolve();

/** One slice runs in each turn of the event loop, however many pieces of work are waiting. */
function takeTurn(): Promise<void> {
  lastInLine = lastInLine.then(() => nextTurn());
  return lastInLine;
}

/** Work that fits in one slice never waits. An abort ends the work at its next pause. */
export async function inSlices<Result>(work: Work<Result>, signal?: AbortSignal): Promise<Result> {
  let deadline = performance.now() + SLICE_MS;
  for (;;) {
    const step = work.next();
    if (step.done) return step.value;
    if (performance.now() < deadline) continue;
    await takeTurn();
    signal?.throwIfAborted();
    deadline = performance.now() + SLICE_MS;
  }
}
