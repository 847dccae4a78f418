"""Frame-to-frame stereo odometry with OpenCV on one thread: corners, Lucas-Kanade, PnP with RANSAC.

Usage: opencv_odometry.py PAIRS.raw CAMERA_JSON. Prints the poses and the CPU time as JSON.
"""
import json
import sys
import time

import cv2
import numpy as np

cv2.setNumThreads(1)
camera = json.loads(sys.argv[2])
pairs = np.fromfile(sys.argv[1], np.uint8).reshape(-1, 2, camera["height"], camera["width"])
focal, centre = camera["focal"], np.array([camera["cx"], camera["cy"]])
intrinsics = np.array([[focal, 0, centre[0]], [0, focal, centre[1]], [0, 0, 1]])


def follow(start, end, points):
    there, found, _ = cv2.calcOpticalFlowPyrLK(start, end, points, None, maxLevel=4)
    back, found_back, _ = cv2.calcOpticalFlowPyrLK(end, start, there, None, maxLevel=4)
    return there, (found & found_back).ravel().astype(bool) & (np.linalg.norm(back - points, axis=1) < 1)


def step(left, right, next_left):
    corners = cv2.goodFeaturesToTrack(left, 500, 0.01, 10).reshape(-1, 2)
    in_right, matched = follow(left, right, corners)
    in_next, tracked = follow(left, next_left, corners)
    disparity, row_offset = (corners - in_right).T
    good = matched & tracked & (disparity > 0.5) & (abs(row_offset) < 1.5)
    depth = focal * camera["baseline"] / disparity[good, None]
    points = np.hstack([(corners[good] - centre) / focal * depth, depth])
    _, turn, shift, _ = cv2.solvePnPRansac(points, in_next[good], intrinsics, None, reprojectionError=1.5)
    return np.linalg.inv(np.vstack([np.hstack([cv2.Rodrigues(turn)[0], shift]), [0, 0, 0, 1]]))


started = time.process_time()
poses = [np.eye(4)]
for (left, right), (next_left, _) in zip(pairs, pairs[1:]):
    poses.append(poses[-1] @ step(left, right, next_left))
seconds = time.process_time() - started
listed = [{"matrix": pose[:3, :3].ravel().tolist(), "translation": pose[:3, 3].tolist()} for pose in poses]
print(json.dumps({"seconds": seconds, "poses": listed}))
