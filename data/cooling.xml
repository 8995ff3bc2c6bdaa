<?xml version="1.0"?>
<opsa-mef>
  <define-fault-tree name="cooling">
    <define-gate name="no-flow">
      <or><basic-event name="valve"/><gate name="no-pump"/></or>
    </define-gate>
    <define-gate name="no-pump">
      <and><gate name="a-stopped"/><gate name="b-stopped"/></and>
    </define-gate>
    <define-gate name="a-stopped">
      <or><basic-event name="pump-a"/><basic-event name="power"/></or>
    </define-gate>
    <define-gate name="b-stopped">
      <or><basic-event name="pump-b"/><basic-event name="power"/></or>
    </define-gate>
  </define-fault-tree>
  <model-data>
    <define-basic-event name="valve"><float value="1e-5"/></define-basic-event>
    <define-basic-event name="power"><float value="1e-4"/></define-basic-event>
    <define-basic-event name="pump-a"><float value="0.02"/></define-basic-event>
    <define-basic-event name="pump-b"><float value="0.03"/></define-basic-event>
  </model-data>
</opsa-mef>
