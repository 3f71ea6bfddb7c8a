import { generateKeyPairSync, randomBytes, sign, X509Certificate } from 'node:crypto';

const TAG = { integer: 0x02, bits: 0x03, octets: 0x04, oid: 0x06, text: 0x0c, time: 0x18, sequence: 0x30, set: 0x31 };
const FIELD = { version: 0xa0, extensions: 0xa3, dnsName: 0x82 };
const OID = { ecdsaWithSha256: '2a8648ce3d040302', commonName: '550403', subjectAltName: '551d11' };
const DAY_MS = 86_400_000;

function der(tag: number, ...parts: readonly Uint8Array[]): Buffer {
  const body = Buffer.concat(parts);
  const { length } = body;
  const size = length < 0x80 ? [length] : length < 0x100 ? [0x81, length] : [0x82, length >> 8, length & 0xff];
  return Buffer.concat([Uint8Array.of(tag, ...size), body]);
}

const sequence = (...parts: readonly Uint8Array[]): Buffer => der(TAG.sequence, ...parts);
const oid = (hex: string): Buffer => der(TAG.oid, Buffer.from(hex, 'hex'));
const inDays = (days: number): Buffer =>
  der(TAG.time, Buffer.from(new Date(Date.now() + days * DAY_MS).toISOString().replace(/[-:T]|\.\d+/g, '')));

/** A self-signed certificate for one start of the provider. Node can sign, but cannot issue one. */
export function newIdentity(): { key: string; certificate: X509Certificate } {
  const { publicKey, privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
  // Terraform connects under this name, whatever the socket is called.
  const localhost = Buffer.from('localhost');
  const name = sequence(der(TAG.set, sequence(oid(OID.commonName), der(TAG.text, localhost))));
  const altName = sequence(oid(OID.subjectAltName), der(TAG.octets, sequence(der(FIELD.dnsName, localhost))));
  const algorithm = sequence(oid(OID.ecdsaWithSha256));
  const body = sequence(
    der(FIELD.version, der(TAG.integer, Uint8Array.of(2))),
    // The first byte keeps the serial number positive and its encoding minimal.
    der(TAG.integer, Uint8Array.of(1), randomBytes(15)),
    algorithm,
    name,
    sequence(inDays(-1), inDays(365)),
    name,
    publicKey.export({ type: 'spki', format: 'der' }),
    der(FIELD.extensions, sequence(altName)),
  );
  const signature = der(TAG.bits, Uint8Array.of(0), sign('sha256', body, privateKey));
  return {
    key: privateKey.export({ type: 'pkcs8', format: 'pem' }).toString(),
    certificate: new X509Certificate(sequence(body, algorithm, signature)),
  };
}
