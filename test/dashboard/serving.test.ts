/** The server's side of the dashboard: its pages, its headers and its sign-in links. */
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { spawnService, startService, type TestService } from '../support/service.ts';

const codeIn = (text: string) => /\/#code=(\S+)/.exec(text)?.[1];

let service: TestService;
let aheadMs = 0;

beforeAll(async () => {
  service = await startService({}, { clock: () => Date.now() + aheadMs });
});
afterAll(() => service?.stop());

describe('pages', () => {
  it.each(['/', '/matrix', '/hosts/a.b%2Fc/drain', '/changes/7', '/pins/p9'])(
    'serves %s with no token, under a strict policy',
    async (path) => {
      const { status, headers, body } = await service.as().get(path);
      expect(status).toBe(200);
      expect(body).toContain('<div id="root">');
      expect(headers.get('cache-control')).toContain('max-age=0');
      const policy = headers.get('content-security-policy') ?? '';
      expect(policy).toContain("default-src 'none'");
      const sources = policy.split(';').flatMap((directive) => directive.split(' ').slice(1));
      expect(new Set(sources)).toEqual(new Set(["'none'", "'self'", "'script'"]));
    },
  );

  it('lets assets be cached for good', async () => {
    const script = /src="(\/assets\/[^"]+)"/.exec((await service.get('/')).body)?.[1] ?? '';
    expect((await service.as().get(script)).headers.get('cache-control')).toContain('immutable');
  });

  it.each(['/v1/nothing', '/v1/hosts/a/b/c/d', '/nothing', '/assets/nothing.js'])(
    'answers %s with a problem document',
    async (path) => {
      expect(await service.get(path)).toMatchObject({ status: 404, body: { code: 'route-not-found' } });
    },
  );

  it('adds no header to the API', async () => {
    const { status, headers } = await service.get('/v1/hosts');
    expect([status, headers.get('content-security-policy')]).toEqual([200, null]);
  });
});

describe('a sign-in link', () => {
  const newCode = () => codeIn(service.app.signInCodes.invitation(service.url));

  it('gives one token, however many race for it, and is no token itself', async () => {
    const code = service.as(newCode());
    expect((await code.get('/v1/whoami')).status).toBe(401);
    const answers = await Promise.all([1, 2, 3].map(() => code.post('/sign-in')));
    expect(answers.map(({ status }) => status).sort()).toEqual([201, 401, 401]);
    const token = answers.find(({ status }) => status === 201)?.body.token;
    expect((await service.as(token).get('/v1/whoami')).body).toMatchObject({
      name: 'dashboard',
      role: 'admin',
    });
  });

  it('lasts fifteen minutes', async () => {
    const [early, late] = [newCode(), newCode()];
    aheadMs += 10 * 60_000;
    expect((await service.as(early).post('/sign-in')).status).toBe(201);
    aheadMs += 5 * 60_000;
    expect(await service.as(late).post('/sign-in')).toMatchObject({
      status: 401,
      body: { code: 'invalid-link' },
    });
  });

  it('cannot be stood in for by a token, or by nothing', async () => {
    expect((await service.as(await service.token('reader')).post('/sign-in')).status).toBe(401);
    expect((await service.as().post('/sign-in')).status).toBe(401);
  });

  it('is printed by the first start alone, and reaches no log', async () => {
    const first = await spawnService({ CANMIGRATE_ADMIN_TOKEN: '', LOG_LEVEL: 'trace' });
    const code = codeIn(first.stderr());
    const { status, body } = await first.as(code).post('/sign-in');
    const { stdout } = await first.stop();
    expect(status).toBe(201);
    expect(stdout).toContain('/sign-in');
    for (const secret of [code, body.token]) expect(stdout).not.toContain(secret);

    const second = await spawnService({ CANMIGRATE_ADMIN_TOKEN: '', DATABASE_URL: first.databaseUrl });
    expect(codeIn((await second.stop()).stderr)).toBeUndefined();
  });
});
