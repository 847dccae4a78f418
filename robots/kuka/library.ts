import { ALIVE_FLAG, type Channel, REPLY_FLAG } from '../../adapters/eki/channels.ts';
import { MAX_RESULTS, MAX_TEXT_LENGTH } from '../../adapters/eki/limits.ts';
import { comments, libraryHeader, NO_REPLY } from '../files.ts';
import type { Site } from '../site.ts';
import { handEyeRoutines, jobRoutine, jobShortcut } from './calls.ts';

/** Characters that the smartPAD shows of a message. */
const SHOWN = 80;

export const dataList = (site: Site): string => `DEFDAT stereogate PUBLIC
${comments(';', site.header)}

; Of the last call: 0 success, above 0 with a remark, below 0 failure.
; ${NO_REPLY}: no connection, or no reply in time.
DECL GLOBAL INT SG_Code=0
DECL GLOBAL CHAR SG_Message[${MAX_TEXT_LENGTH}]

; The last job's results. SG_Data[n, 4] to SG_Data[n, 10] belong to pose n.
DECL GLOBAL INT SG_Count=0
DECL GLOBAL FRAME SG_Poses[${MAX_RESULTS}]
DECL GLOBAL INT SG_Data[${MAX_RESULTS},10]
; FALSE: they are in the camera's frame, and no place to move to.
DECL GLOBAL BOOL SG_InBase=FALSE
; TRUE: they are points, whose A, B, C are no tool orientation.
DECL GLOBAL BOOL SG_IsPoint=FALSE
; The pose that SG_NextTarget gave last.
DECL GLOBAL INT SG_Index=0

DECL GLOBAL REAL SG_ErrorPixels=0.0
DECL GLOBAL REAL SG_WaitSeconds=${site.waitSeconds}.0
ENDDAT
`;

const RESULTS = `; The last job's next pose, in $WORLD. FALSE if there is none to move to.
; For a point, the tool keeps the orientation that it has now.
GLOBAL DEFFCT BOOL SG_NextTarget(target:OUT)
  DECL FRAME target
  DECL FRAME here
  IF SG_Code < 0 THEN
    RETURN FALSE
  ENDIF
  IF SG_Index >= SG_Count THEN
    ClearMessage()
    SG_Message[] = "no pose found, or none left"
    RETURN FALSE
  ENDIF
  IF NOT SG_InBase THEN
    ClearMessage()
    SG_Message[] = "the job must have pose_frame external"
    RETURN FALSE
  ENDIF
  SG_Index = SG_Index + 1
  target = SG_Poses[SG_Index]
  IF SG_IsPoint THEN
    WAIT SEC 0
    here = $BASE : $POS_ACT_MES
    target.A = here.A
    target.B = here.B
    target.C = here.C
  ENDIF
  RETURN TRUE
ENDFCT

; The flange in $WORLD, once the robot has arrived. It is computed, since
; clearing $TOOL would change the load data and let the arm sag.
GLOBAL DEFFCT FRAME SG_Flange()
  DECL FRAME flange
  WAIT SEC 0
  flange = $BASE : $POS_ACT_MES : INV_POS($TOOL)
  RETURN flange
ENDFCT

; Shows the start of SG_Message on the smartPAD.
GLOBAL DEF SG_Show()
  DECL CHAR shown[${SHOWN}]
  DECL INT i
  FOR i = 1 TO ${SHOWN}
    shown[i] = SG_Message[i]
  ENDFOR
  MsgNotify(shown[], "stereogate")
END`;

const TRANSPORT = `; Every call starts with no results and has a connection of its own,
; so neither an old pose nor a late reply can pass for a new one.
DEFFCT BOOL Connect(name[]:IN)
  DECL CHAR name[]
  DECL EKI_STATUS ret
  SG_Code = ${NO_REPLY}
  SG_Count = 0
  SG_Index = 0
  SG_InBase = FALSE
  SG_IsPoint = FALSE
  ClearMessage()
  $FLAG[${REPLY_FLAG}] = FALSE
  ret = EKI_Init(name[])
  IF ret.Msg_No == 0 THEN
    ret = EKI_Open(name[])
  ENDIF
  IF ret.Msg_No <> 0 THEN
    SG_Message[] = "no channel file, or no connection to the gateway"
    RETURN FALSE
  ENDIF
  ret = EKI_ClearBuffer(name[], "req")
  ret = EKI_ClearBuffer(name[], "res")
  RETURN TRUE
ENDFCT

DEF Exchange(name[]:IN)
  DECL CHAR name[]
  DECL EKI_STATUS ret
  DECL REAL waited
  waited = 0.0
  ret = EKI_Send(name[], "req")
  WHILE (NOT $FLAG[${REPLY_FLAG}]) AND $FLAG[${ALIVE_FLAG}] AND (waited < SG_WaitSeconds)
    WAIT SEC 0.012
    waited = waited + 0.012
  ENDWHILE
  IF NOT $FLAG[${REPLY_FLAG}] THEN
    SG_Message[] = "no reply from the gateway"
    RETURN
  ENDIF
  IF Holds(name[], "res/return_code/@value") THEN
    ret = EKI_GetInt(name[], "res/return_code/@value", SG_Code)
  ENDIF
  IF Holds(name[], "res/return_code/@message") THEN
    ret = EKI_GetString(name[], "res/return_code/@message", SG_Message[])
  ENDIF
END

DEF Disconnect(name[]:IN)
  DECL CHAR name[]
  DECL EKI_STATUS ret
  ret = EKI_ClearBuffer(name[], "req")
  ret = EKI_ClearBuffer(name[], "res")
  ret = EKI_Close(name[])
  ret = EKI_Clear(name[])
  $FLAG[${REPLY_FLAG}] = FALSE
END

; Reading an empty queue would stop the program with EKI00015.
DEFFCT BOOL Holds(name[]:IN, queue[]:IN)
  DECL CHAR name[]
  DECL CHAR queue[]
  DECL EKI_STATUS ret
  ret = EKI_CheckBuffer(name[], queue[])
  RETURN (ret.Buff > 0)
ENDFCT

DEF ClearMessage()
  DECL INT i
  FOR i = 1 TO ${MAX_TEXT_LENGTH}
    SG_Message[i] = 0
  ENDFOR
END`;

export function library(site: Site, channels: readonly Channel[]): string {
  const usage = [
    '',
    'Each call gives FALSE if it failed; SG_Code and SG_Message say why.',
    'Nothing in here moves the robot.',
  ];
  const head = `DEF stereogate()\n${comments(';', [...libraryHeader(site), ...usage])}\nEND`;
  const calls = [...site.jobs.map(jobShortcut), jobRoutine(channels)];
  return `${[head, ...calls, RESULTS, ...handEyeRoutines(channels), TRANSPORT].join('\n\n')}\n`;
}
