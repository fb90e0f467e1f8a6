import { execFileSync } from 'node:child_process';
import { join } from 'node:path';

/** Makes NAME.pem and NAME.key in `folder`, for 127.0.0.1: signed by `issuer` there, or else by itself. */
export function makeCertificate(folder: string, name: string, issuer?: string) {
  const request = `req -x509 -newkey ed25519 -nodes -subj /CN=${name} -addext subjectAltName=IP:127.0.0.1`;
  const signer = issuer ? ` -CA ${issuer}.pem -CAkey ${issuer}.key` : '';
  const args = `${request}${signer} -out ${name}.pem -keyout ${name}.key`.split(' ');
  execFileSync('openssl', args, { cwd: folder, stdio: 'pipe' });
  return { cert: join(folder, `${name}.pem`), key: join(folder, `${name}.key`) };
}
