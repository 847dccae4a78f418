import type { Cell, ExportedFile, Robot } from '../src/gateway/catalogue.ts';
import type { PoseFormat } from '../src/geometry/pose-format.ts';
import { readme } from './readme.ts';
import { type Site, siteOf } from './site.ts';

/** What a controller can take. A limit that is left out does not bind. */
export interface RobotLimits {
  /** Characters in a string. No reply line of the text protocol is longer, its line end included. */
  readonly stringLength?: number;
  /** Characters in the name of a routine or variable. */
  readonly nameLength?: number;
  /** The lowest TCP port that it can connect to. */
  readonly lowestPort?: number;
  /** The longest wait for a reply that a program can ask for. */
  readonly waitSeconds?: number;
}

export interface RobotDefinition {
  /** A lower-case word. It becomes a `pose_format`, and a WHAT of `stereogate export`. */
  readonly name: string;
  /** The brand as people write it. */
  readonly title: string;
  readonly poseFormat: PoseFormat;
  /** The interface that its programs talk to, such as `text`. */
  readonly protocol: string;
  readonly limits?: RobotLimits;
  /** The steps to take on the controller, for the README of the export. */
  setup?(site: Site): readonly string[];
  /** The library and the example, with the site's address and jobs filled in. */
  programs?(site: Site): readonly ExportedFile[] | Promise<readonly ExportedFile[]>;
}

export function defineRobot(definition: RobotDefinition): Robot & RobotDefinition {
  return {
    ...definition,
    description: `${definition.programs ? 'Robot programs' : 'Instructions'} for ${definition.title}.`,
    async files(cell: Cell): Promise<ExportedFile[]> {
      const site = siteOf(cell, definition);
      return [readme(definition, site), ...((await definition.programs?.(site)) ?? [])];
    },
  };
}
