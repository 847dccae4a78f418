import { channelFile, channelsOf } from '../../adapters/eki/channels.ts';
import type { ExportedFile } from '../../src/gateway/catalogue.ts';
import { programFile } from '../files.ts';
import type { Site } from '../site.ts';

export function programs(site: Site): ExportedFile[] {
  const channels = channelsOf(site.cell.catalogue);
  return channels.map((channel) => programFile(`EthernetKRL/${channel.name}.xml`, channelFile(channel, site)));
}
