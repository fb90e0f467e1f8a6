import { LRUCache } from 'lru-cache';

const MAX_KEYS = 50_000;

/** A token bucket for each key. Memory is bounded: the key that was quiet longest is forgotten first. */
export class RateLimit {
  readonly #perSecond: number;
  readonly #burst: number;
  readonly #buckets = new LRUCache<string, { left: number; at: number }>({ max: MAX_KEYS });

  constructor(perSecond: number, burst: number) {
    this.#perSecond = perSecond;
    this.#burst = burst;
  }

  /** Counts one request. Gives zero if it is allowed, or else the seconds until one will be. */
  take(key: string): number {
    const now = performance.now() / 1000;
    const bucket = this.#buckets.get(key);
    const left = bucket
      ? Math.min(this.#burst, bucket.left + (now - bucket.at) * this.#perSecond)
      : this.#burst;
    if (left < 1) return (1 - left) / this.#perSecond;
    this.#buckets.set(key, { left: left - 1, at: now });
    return 0;
  }
}
