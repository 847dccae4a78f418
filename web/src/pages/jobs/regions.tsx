import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { useLoaded } from '../../api/hooks.ts';
import { useLive } from '../../api/live.ts';
import { call } from '../../api/rest.ts';
import type { Group, Pose, Xyz } from '../../api/types.ts';
import { ServiceDialog } from '../../forms/form.tsx';
import { ActionButton, Button } from '../../ui/controls.tsx';
import { fixed, millimetres } from '../../ui/format.ts';
import { Card, Columns, Empty, Failure } from '../../ui/layout.tsx';
import { pointOf, type Rectangle } from '../../view/geometry.ts';
import { LiveImage } from '../../view/image-view.tsx';
import { box, type Outline, placeLines, sphere } from '../../view/outlines.ts';
import { Outlines, Window } from '../../view/overlays.tsx';

type Named = { id: string };
type ImageRegion = Named & Rectangle;
type Volume = Named & { type: string; box: Xyz; sphere: { radius: number }; pose: Pose; pose_frame: string };
type Bin = Named & { outer_dimensions: Xyz; pose_type: string };

/** A stored list, by the names in its services: `set_ONE`, `get_MANY` and `delete_MANY`. */
interface Shelf<Entry> {
  title: string;
  noun: string;
  node: string;
  one: string;
  many: string;
  /** The list's key in the response. */
  listed: string;
  describe(entry: Entry): string;
  /** A response fills unused fields with zeros, which must not be sent back. */
  editable(entry: Entry): Group;
}

const sides = (size: Xyz): string =>
  `${pointOf(size)
    .map((side) => fixed(side, 0, '', 1000))
    .join(' × ')} mm`;

const IMAGE_REGIONS: Shelf<ImageRegion> = {
  title: 'Image regions',
  noun: 'image region',
  node: 'rc_roi_db',
  one: 'region_of_interest_2d',
  many: 'regions_of_interest_2d',
  listed: 'regions_of_interest',
  describe: ({ width, height, offset_x, offset_y }) => `${width} × ${height} px at ${offset_x}, ${offset_y}`,
  editable: (region) => ({ ...region }),
};

const VOLUMES: Shelf<Volume> = {
  title: 'Regions in space',
  noun: 'region in space',
  node: 'rc_roi_db',
  one: 'region_of_interest',
  many: 'regions_of_interest',
  listed: 'regions_of_interest',
  describe: (each) =>
    `${each.type === 'BOX' ? sides(each.box) : `radius ${millimetres(each.sphere.radius, 0)}`}, ${each.pose_frame} frame`,
  editable: (each) => ({ ...each, [each.type === 'BOX' ? 'sphere' : 'box']: undefined }),
};

const BINS: Shelf<Bin> = {
  title: 'Bins',
  noun: 'bin',
  node: 'rc_load_carrier_db',
  one: 'load_carrier',
  many: 'load_carriers',
  listed: 'load_carriers',
  describe: ({ outer_dimensions }) => sides(outer_dimensions),
  editable: (bin) =>
    bin.pose_type === 'NO_POSE' ? { ...bin, pose: undefined, pose_frame: undefined, pose_type: undefined } : bin,
};

function useShelf<Entry>({ node, many, listed }: Shelf<Entry>): { entries?: Entry[]; error?: string } {
  const { data, error } = useLoaded(many, () => call(node, `get_${many}`));
  return { entries: data?.[listed] as Entry[] | undefined, error };
}

function EntryDialog<Entry>({ shelf, entry, onClose }: { shelf: Shelf<Entry>; entry?: Group; onClose(): void }): VNode {
  const storing = {
    title: entry?.id ? `Edit the ${shelf.noun}` : `New ${shelf.noun}`,
    args: entry ? { [shelf.one]: entry } : {},
  };
  return <ServiceDialog node={shelf.node} service={`set_${shelf.one}`} storing={storing} onClose={onClose} />;
}

function ShelfCard<Entry extends Named>({ shelf }: { shelf: Shelf<Entry> }): VNode {
  const { entries, error } = useShelf(shelf);
  const [editing, setEditing] = useState<{ entry?: Group }>();
  const remove = (id: string): Promise<unknown> =>
    call(shelf.node, `delete_${shelf.many}`, { [`${shelf.one}_ids`]: [id] });
  return (
    <Card title={shelf.title} tools={<Button icon="plus" label={`New ${shelf.noun}`} onClick={() => setEditing({})} />}>
      <Failure error={error} />
      {entries?.length === 0 && <Empty>None yet.</Empty>}
      <ul class="list">
        {entries?.map((entry) => (
          <li key={entry.id}>
            <div>
              <strong>{entry.id}</strong>
              <p class="help">{shelf.describe(entry)}</p>
            </div>
            <Button
              icon="edit"
              label={`Edit ${entry.id}`}
              onClick={() => setEditing({ entry: shelf.editable(entry) })}
            />
            <ActionButton
              icon="trash"
              label={`Delete ${entry.id}`}
              confirm={`Jobs that use this ${shelf.noun} will fail.`}
              work={() => remove(entry.id)}
            />
          </li>
        ))}
      </ul>
      {editing && <EntryDialog shelf={shelf} entry={editing.entry} onClose={() => setEditing(undefined)} />}
    </Card>
  );
}

function outlineOf({ id, type, pose, ...size }: Volume): Outline {
  return {
    kind: 'bin',
    label: id,
    lines: placeLines(pose, type === 'BOX' ? box(size.box) : sphere(size.sphere.radius)),
  };
}

function Drawing({ onDraw }: { onDraw(area: Rectangle): void }): VNode {
  const live = useLive('left', 960);
  const [regions = [], volumes = []] = [useShelf(IMAGE_REGIONS).entries, useShelf(VOLUMES).entries];
  const camera = live.picture?.image?.camera;
  return (
    <LiveImage live={live} onDraw={onDraw}>
      {regions.map((region) => (
        <Window key={region.id} area={region} label={region.id} />
      ))}
      {camera && (
        <Outlines camera={camera} outlines={volumes.filter((each) => each.pose_frame === 'camera').map(outlineOf)} />
      )}
    </LiveImage>
  );
}

export function Regions(): VNode {
  const [drawn, setDrawn] = useState<Rectangle>();
  return (
    <Columns
      side={
        <>
          <ShelfCard shelf={IMAGE_REGIONS} />
          <ShelfCard shelf={VOLUMES} />
          <ShelfCard shelf={BINS} />
        </>
      }
    >
      <Card title="Regions">
        <Drawing onDraw={setDrawn} />
        <p class="help">
          Drag over the image to make an image region. Regions in the robot's base are not drawn. A bin is drawn when a
          job finds it.
        </p>
        {drawn && <EntryDialog shelf={IMAGE_REGIONS} entry={{ ...drawn }} onClose={() => setDrawn(undefined)} />}
      </Card>
    </Columns>
  );
}
