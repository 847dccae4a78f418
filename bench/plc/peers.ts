// The two libraries' own servers with constant values, in a process of their own: what a read costs anyway.
import { join } from 'node:path';
import { DataType, OPCUACertificateManager, OPCUAServer, setWarningLogger } from 'node-opcua';
import { TAGS } from '../../src/gateway/plc/tags.ts';
import { ModbusDevice } from '../../test/support/modbus-device.ts';
import { freePort } from '../../test/support/ports.ts';

setWarningLogger(() => {});
const certificates = new OPCUACertificateManager({ rootFolder: join(process.argv[2], 'pki') });
const server = new OPCUAServer({
  host: '127.0.0.1',
  hostname: '127.0.0.1',
  port: await freePort(),
  serverCertificateManager: certificates,
  userCertificateManager: certificates,
});
await server.initialize();
const namespace = server.engine.addressSpace?.registerNamespace('urn:stereogate');
for (const { name } of TAGS) {
  const variable = namespace?.addVariable({ nodeId: `s=${name}`, browseName: name, dataType: 'Float' });
  variable?.setValueFromSource({ dataType: DataType.Float, value: 0 });
}
await server.start();
process.send?.({ opcua: server.getEndpointUrl(), modbus: (await new ModbusDevice().start()).port });
