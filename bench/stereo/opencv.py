"""Runs OpenCV's semi-global matcher for the stereo benchmark. Each line of input is one JSON request.

The reply is the milliseconds of one match; the disparities go to `out` as float32, with NaN for invalid.
"""
import json
import sys
import time

import cv2
import numpy as np

BLOCK = 3


def run(request: dict) -> float:
    cv2.setNumThreads(request["threads"])
    shape, disparities = (request["height"], request["width"]), request["disparities"]
    # OpenCV gives nothing in a left strip as wide as the range, unless the images are widened by that much.
    pad = disparities if request["padded"] else 0
    left, right = (
        np.pad(np.fromfile(request[side], np.uint8).reshape(shape), ((0, 0), (pad, 0)), mode="edge")
        for side in ("left", "right")
    )
    key = (request["mode"], disparities)
    if key not in matchers:
        matchers[key] = cv2.StereoSGBM_create(
            numDisparities=disparities,
            blockSize=BLOCK,
            P1=8 * BLOCK**2,
            P2=32 * BLOCK**2,
            disp12MaxDiff=1,
            uniquenessRatio=10,
            speckleWindowSize=100,
            speckleRange=2,
            mode=getattr(cv2, "STEREO_SGBM_MODE_" + request["mode"]),
        )
    start = time.perf_counter()
    sixteenths = matchers[key].compute(left, right)
    milliseconds = 1000 * (time.perf_counter() - start)
    np.where(sixteenths < 0, np.nan, sixteenths / 16)[:, pad:].astype(np.float32).tofile(request["out"])
    return milliseconds


matchers: dict = {}
for line in sys.stdin:
    print(run(json.loads(line)), flush=True)
