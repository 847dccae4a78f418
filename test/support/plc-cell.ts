// Jobs for tests of the PLC interfaces.

/** One point, in the middle of the image. */
export const DEPTH_JOB = {
  name: 'depth',
  node: 'rc_measure',
  service: 'measure_depth',
  args: { pose_frame: 'camera' },
  selected_return: 'overall.mean_z',
};

/** As many points, from left to right, as Data1 says; each with its coverage in Data4. */
export const GRID_JOB = {
  ...DEPTH_JOB,
  name: 'row of cells',
  args: { pose_frame: 'camera', cell_count: { y: 1 } },
  selected_return: 'cells.mean_z',
  dynamic_args: [{ source_field: 'data_1', json_path: 'cell_count.x', type: 'int' }],
  additional_return: { primary: [{ json_path: 'coverage', target_field: 'data_4', type: 'float' }] },
};
