/** kube-scheduler cannot send a bearer token. It can send a client certificate, or its URL's password as Basic. */
import { TLSSocket } from 'node:tls';
import type { FastifyRequest, onRequestHookHandler } from 'fastify';
import type { Actor } from '../store/types.ts';
import { authentication } from './auth.ts';
import type { Service } from './route.ts';

/** Whoever holds a certificate from the client CA. There is no token to revoke. */
export const CERTIFIED: Actor = { id: 'client-certificate', name: 'client-certificate', role: 'reader' };

/** Node calls a resumed TLS 1.3 session `authorized` even where the client never showed a certificate. */
function isCertified({ socket }: FastifyRequest): boolean {
  return socket instanceof TLSSocket && socket.authorized && socket.getPeerX509Certificate() !== undefined;
}

export function admitScheduler(service: Service): onRequestHookHandler {
  const admitToken = authentication(service)('reader');
  return function admit(request, reply, done) {
    if (service.settings.tls?.clientCa && isCertified(request)) {
      request.caller = CERTIFIED;
      return done();
    }
    const { headers } = request.raw;
    const basic = /^basic +(\S+)$/i.exec(headers.authorization ?? '')?.[1];
    if (basic) {
      const [user, password] = Buffer.from(basic, 'base64').toString().split(/:(.*)/s);
      headers.authorization = `Bearer ${password || user}`;
    }
    return admitToken.call(this, request, reply, done);
  };
}
