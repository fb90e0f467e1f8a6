import { once } from 'node:events';
import { describe, expect, it } from 'vitest';
import { ADMIN_TOKEN } from '../support/service.ts';
import {
  eventually,
  expectProblem,
  ownService,
  powerReport,
  rawConnection,
  sharedService,
  succeeded,
} from './support.ts';

const api = sharedService({ CANMIGRATE_REQUEST_TIMEOUT: '10m' });

const MIB = 2 ** 20;
const UPLOAD = ['POST /v1/hosts/big/reports HTTP/1.1', `authorization: Bearer ${ADMIN_TOKEN}`];

describe('a problem document', () => {
  it('answers an unknown route, a wrong method and a malformed URL', async () => {
    expectProblem(await api.post('/v1/nothing', '{'), 404, 'route-not-found');
    const wrong = await api.post('/v1/hosts/p8-01?x=1', {});
    expectProblem(wrong, 405, 'method-not-allowed');
    expect(wrong.headers.get('allow')).toBe('GET, HEAD, DELETE');
    expectProblem(await api.send('OPTIONS', '/v1/checks'), 405, 'method-not-allowed');
    expectProblem(await api.get('/v1/hosts/%zz'), 400, 'invalid-url');
    expectProblem(await api.get(`/v1/hosts/${'x'.repeat(6000)}`), 400, 'invalid-url');
    expectProblem(await api.get(`/v1/hosts?selector=${'x'.repeat(20_000)}`), 431, 'headers-too-large');
  });

  it.each([
    ['{"vm": nope}', 'invalid-json'],
    ['{"vm": "db-1"', 'truncated'],
    ['{"__proto__": {}}', 'invalid-json'],
    ['null', 'invalid-field'],
    ['', 'empty-input'],
  ])('answers the body %j', async (body, code) => {
    expectProblem(await api.post('/v1/checks', body), 400, code);
  });

  it('answers bytes that are not HTTP', async () => {
    expect(await rawConnection(api.url, 'hello').answer()).toMatchObject({
      status: 400,
      body: { code: 'invalid-request' },
    });
  });

  it('answers a compressed body', async () => {
    expectProblem(
      await api.post('/v1/checks', '{}', { 'content-encoding': 'gzip' }),
      415,
      'unsupported-encoding',
    );
  });

  it("carries the request's id, as the log does", async () => {
    expect((await api.get('/v1/hosts/nowhere', { 'x-request-id': 'trace-7' })).body.requestId).toBe(
      'trace-7',
    );
    await eventually(() =>
      expect(api.log.map((line) => JSON.parse(line))).toContainEqual(
        expect.objectContaining({ reqId: 'trace-7', path: '/v1/hosts/nowhere', status: 404 }),
      ),
    );
  });
});

describe('a body', () => {
  it('that is announced as too large is refused unread', async () => {
    const upload = rawConnection(api.url, ...UPLOAD, `content-length: ${17 * MIB}`);
    expect(await upload.answer()).toMatchObject({ status: 413, body: { code: 'body-too-large' } });
  });

  it('that is too large gets its refusal though the client sends it all', async () => {
    expectProblem(
      await api.post('/v1/hosts/big/reports', Buffer.alloc(20 * MIB, ' ')),
      413,
      'body-too-large',
    );
    expectProblem(await api.post('/v1/checks', Buffer.alloc(5 * MIB, ' ')), 413, 'body-too-large');
  });

  it('in chunks is read whole, and refused once it passes the limit', async () => {
    const small = rawConnection(api.url, ...UPLOAD, 'transfer-encoding: chunked');
    for (const character of '{"arch":"s390x"}') small.socket.write(`1\r\n${character}\r\n`);
    small.socket.write('0\r\n\r\n');
    expect((await small.answer()).status).toBe(200);

    const endless = rawConnection(api.url, ...UPLOAD, 'transfer-encoding: chunked');
    for (let count = 0; count < 17; count++) endless.socket.write(`100000\r\n${' '.repeat(MIB)}\r\n`);
    expect((await endless.answer()).status).toBe(413);
  });

  it('that is deeply nested is refused', async () => {
    for (const path of ['/v1/checks', '/v1/hosts/big/reports']) {
      expectProblem(await api.post(path, '{"a":'.repeat(200_000)), 400, 'too-large');
    }
  });

  it('is turned away while others fill the memory budget, and checks go on', async () => {
    const filler = Buffer.alloc(16 * MIB - 1, ' ');
    const stalled = Array.from({ length: 8 }, () =>
      rawConnection(api.url, ...UPLOAD, `content-length: ${16 * MIB}`),
    );
    for (const { socket } of stalled) socket.write(filler);
    await eventually(() =>
      expect(stalled.some(({ received }) => received().includes('too-busy'))).toBe(true),
    );
    succeeded(await api.post('/v1/checks', { vm: 'db-1', destination: 'p8-02' }));

    for (const { socket } of stalled) socket.destroy();
    // Together these are more than the budget, so each must give its room back, as those above must.
    const large = JSON.stringify(powerReport('on')).padEnd(15 * MIB);
    await eventually(async () => succeeded(await api.post('/v1/hosts/big/reports', large)));
    for (let count = 0; count < 7; count++) succeeded(await api.post('/v1/hosts/big/reports', large));
  });
});

it('refuses a request that stalls before its headers, in them or in its body', async () => {
  const { url } = await ownService({ CANMIGRATE_REQUEST_TIMEOUT: '300ms' });
  const stalled = [
    rawConnection(url),
    rawConnection(url),
    rawConnection(url, ...UPLOAD, 'content-length: 100'),
  ];
  stalled[1]?.socket.write('GET /healthz HTTP/1.1\r\n');
  for (const connection of stalled) {
    expect(await connection.answer()).toMatchObject({ status: 408, body: { code: 'request-timeout' } });
  }
});

it('drops a client that leaves the answer to a large body unread', async () => {
  const { url, app } = await ownService({ CANMIGRATE_REQUEST_TIMEOUT: '2s' });
  const items = [{ metadata: { name: 'node' }, padding: 'x'.repeat(15 * MIB) }];
  const body = JSON.stringify({ Pod: {}, Nodes: { items } });
  // A slow machine may time the request itself out, and then it is sent again.
  await eventually(async () => {
    const accepted = once(app.server, 'request');
    const head = ['POST /v1/kube/filter HTTP/1.1', `authorization: Bearer ${ADMIN_TOKEN}`];
    rawConnection(url, ...head, `content-length: ${body.length}`)
      .socket.pause()
      .write(body);
    const [, answer] = await accepted;
    await once(answer, 'close');
    expect([answer.statusCode, answer.writableEnded]).toEqual([200, true]);
  });
});
