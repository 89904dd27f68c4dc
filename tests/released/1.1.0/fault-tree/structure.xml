<?xml version="1.0"?>
<opsa-mef>
  <define-fault-tree name="cooling">
    <define-gate name="too-hot"><or><gate name="no-flow"/><basic-event name="power"/></or></define-gate>
    <define-gate name="no-flow"><and><basic-event name="pump"/><basic-event name="fan"/></and></define-gate>
    <define-basic-event name="power"><float value="1e-5"/></define-basic-event>
    <define-basic-event name="pump"><float value="0.02"/></define-basic-event>
    <define-basic-event name="fan"><float value="0.02"/></define-basic-event>
  </define-fault-tree>
</opsa-mef>
