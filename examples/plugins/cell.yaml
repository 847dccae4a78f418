version: 1
name: plugin-example
plugins: [./built/acme-robot.js, ./built/udp-adapter.js]

source: { type: simulator, width: 640 }

jobs:
  1:
    name: mean depth
    node: rc_measure
    service: measure_depth
    args: { pose_frame: camera }
    selected_return: overall.mean_z

interfaces:
  rest: { port: 8080 }
  text: { port: 8200, pose_format: acme }
  udp: { port: 9100, pose_format: acme }
