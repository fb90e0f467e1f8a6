/** The typed client. It uses nothing but `fetch`, so it runs in Node and in browsers alike. */
import createFetchClient, { type Client as FetchClient } from 'openapi-fetch';
import type { components, paths } from './api.generated.ts';

export type { components, operations, paths } from './api.generated.ts';

/** The API's named schemas, as in `Schemas['Verdict']`. */
export type Schemas = components['schemas'];
export type Client = FetchClient<paths>;

export interface ClientOptions {
  /** Where the service is, such as `http://127.0.0.1:8470`. */
  readonly url: string;
  readonly token?: string;
  readonly fetch?: (request: Request) => Promise<Response>;
}

export function createClient({ url, token, fetch }: ClientOptions): Client {
  return createFetchClient<paths>({
    baseUrl: url,
    headers: token === undefined ? {} : { authorization: `Bearer ${token}` },
    fetch,
  });
}

function isProblem(body: unknown): body is Schemas['Problem'] {
  return typeof body === 'object' && body !== null && 'code' in body && 'detail' in body;
}

/** A refusal from the service, or from a proxy in front of it, whose `code` is then `unexpected-response`. */
export class ApiError extends Error {
  override readonly name = 'ApiError';
  readonly status: number;
  readonly code: string;
  readonly errors: Schemas['Problem']['errors'];
  readonly retryAfterSeconds?: number;

  constructor(response: Response, body: unknown) {
    const problem = isProblem(body) ? body : undefined;
    super(problem?.detail ?? `${response.url} answered ${response.status} ${response.statusText}`);
    this.status = response.status;
    this.code = problem?.code ?? 'unexpected-response';
    this.errors = problem?.errors ?? [];
    this.retryAfterSeconds = Number(response.headers.get('retry-after')) || undefined;
  }
}

/** The data of a call that succeeded. Throws `ApiError` for one that did not. */
export function unwrap<Data>(result: { data?: Data; error?: unknown; response: Response }): Data {
  if (!result.response.ok) throw new ApiError(result.response, result.error);
  return result.data as Data;
}
