<?xml version="1.0" encoding="UTF-8"?>
<opsa-mef>
  <define-fault-tree name="cooling">
    <define-gate name="no-cooling">
      <or>
        <basic-event name="tank"/>
        <atleast min="2">
          <gate name="train-a"/>
          <gate name="train-b"/>
          <basic-event name="diesel-pump"/>
        </atleast>
      </or>
    </define-gate>
    <define-gate name="train-a">
      <or><basic-event name="pump-a"/><basic-event name="grid"/></or>
    </define-gate>
    <define-gate name="train-b">
      <or><basic-event name="pump-b"/><basic-event name="grid"/></or>
    </define-gate>
  </define-fault-tree>
  <model-data>
    <define-basic-event name="tank"><float value="1e-4"/></define-basic-event>
    <define-basic-event name="grid"><float value="0.002"/></define-basic-event>
    <define-basic-event name="pump-a"><float value="0.01"/></define-basic-event>
    <define-basic-event name="pump-b"><float value="0.01"/></define-basic-event>
    <define-basic-event name="diesel-pump"><float value="0.05"/></define-basic-event>
  </model-data>
</opsa-mef>
