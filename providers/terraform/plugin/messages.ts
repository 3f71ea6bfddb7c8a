import protobuf from 'protobufjs/light.js';
import { protocol } from '../../../src/generated/terraform-protocol.js';

const service = protobuf.Root.fromJSON(protocol).lookupService('tfplugin6.Provider');

/** Decodes a method's request, and encodes what `handle` makes of it. */
export async function exchange(
  method: string,
  bytes: Uint8Array,
  handle: (request: object) => Promise<object>,
): Promise<Uint8Array> {
  const { requestType = '', responseType = '' } = service.methods[method] ?? {};
  const [request, response] = [service.lookupType(requestType), service.lookupType(responseType)];
  const answer = await handle(request.toObject(request.decode(bytes), { longs: Number, defaults: true }));
  return response.encode(response.fromObject(answer)).finish();
}
